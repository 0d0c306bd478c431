// Binary data in text files.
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

/// zlib's format; level 0 only frames the bytes.
std::string deflated(std::string_view bytes, int level);
/// Throws InputError unless the bytes unpack to `size`.
std::string inflated(std::string_view bytes, std::size_t size);

/// CRC-32, as eight hexadecimal digits.
std::string checksum(std::string_view bytes);
/// The same of a file, which is never all in memory.
std::string file_checksum(const std::filesystem::path& file);
/// SHA-256, in hexadecimal digits.
std::string digest(std::string_view bytes);

/// The bytes after their checksum; and back, unless they have been damaged.
std::string sealed(std::string_view bytes);
std::optional<std::string_view> unsealed(std::string_view bytes);

}  // namespace skerry
