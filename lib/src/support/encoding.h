// Base64, compression and checksums, for storing binary data in files.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace skerry {

template <class T>
std::string_view bytes_of(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

void append_base64(std::string_view bytes, std::string& text);
std::string from_base64(std::string_view text);

/// Compresses the bytes in zlib's format. Level 0 adds the framing without compressing.
std::string deflated(std::string_view bytes, int level);
/// Decompresses the bytes. Throws InputError unless the result has exactly `size` bytes.
std::string inflated(std::string_view bytes, std::size_t size);

/// CRC-32, as eight hexadecimal digits.
std::string checksum(std::string_view bytes);
/// The CRC-32 of a file, which is read in blocks and so is never wholly in memory.
std::string file_checksum(const std::filesystem::path& file);
/// SHA-256, in hexadecimal digits.
std::string digest(std::string_view bytes);

/// sealed() prefixes the bytes with their checksum. unsealed() removes the checksum, or returns
/// nullopt if it does not match.
std::string sealed(std::string_view bytes);
std::optional<std::string_view> unsealed(std::string_view bytes);

}  // namespace skerry
