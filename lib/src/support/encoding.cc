#include "support/encoding.h"

#include <skerry/support/error.h>

#include <fmt/format.h>
#include <libdeflate.h>
#include <openssl/evp.h>

#include <array>
#include <fstream>
#include <memory>

namespace skerry {
namespace {

/// OpenSSL takes lengths as int, so long data are processed in pieces. Each piece has this many
/// base64 groups, of 3 bytes or 4 characters each.
constexpr std::size_t groups_in_piece = std::size_t{1} << 24U;

using Byte = unsigned char;

const Byte* as_bytes(std::string_view text) { return reinterpret_cast<const Byte*>(text.data()); }

}  // namespace

void append_base64(std::string_view bytes, std::string& text) {
  std::size_t end = text.size();
  text.resize(end + (bytes.size() + 2) / 3 * 4 + 1);  // + 1 for OpenSSL's terminating null
  for (std::size_t at = 0; at < bytes.size(); at += 3 * groups_in_piece) {
    const std::string_view piece = bytes.substr(at, 3 * groups_in_piece);
    end += EVP_EncodeBlock(reinterpret_cast<Byte*>(&text[end]), as_bytes(piece),
                           static_cast<int>(piece.size()));
  }
  text.resize(end);
}

std::string from_base64(std::string_view text) {
  text = text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
  std::string bytes(text.size() / 4 * 3 + 3, '\0');
  std::size_t end = 0;
  for (std::size_t at = 0; at < text.size(); at += 4 * groups_in_piece) {
    const std::string_view piece = text.substr(at, 4 * groups_in_piece);
    const int size = EVP_DecodeBlock(reinterpret_cast<Byte*>(&bytes[end]), as_bytes(piece),
                                     static_cast<int>(piece.size()));
    if (size < 0) throw InputError("its encoded data are damaged");
    end += size;
  }
  const std::size_t padding = text.ends_with("==") ? 2 : text.ends_with('=') ? 1 : 0;
  bytes.resize(end - std::min(end, padding));
  return bytes;
}

std::string deflated(std::string_view bytes, int level) {
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(level), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string packed(libdeflate_zlib_compress_bound(compressor.get(), bytes.size()), '\0');
  packed.resize(libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(),
                                         packed.data(), packed.size()));
  return packed;
}

std::string inflated(std::string_view bytes, std::size_t size) {
  constexpr std::size_t best_ratio = 1100;  // an upper bound on the format's compression ratio
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> decompressor(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!decompressor) throw std::bad_alloc();
  std::string plain(std::min(size, best_ratio * bytes.size()), '\0');
  if (plain.size() != size ||
      libdeflate_zlib_decompress(decompressor.get(), bytes.data(), bytes.size(), plain.data(), size,
                                 nullptr) != LIBDEFLATE_SUCCESS)
    throw InputError("its compressed data are damaged");
  return plain;
}

std::string file_checksum(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::string block(std::size_t{1} << 20U, '\0');
  std::uint32_t sum = 0;
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0)
    sum = libdeflate_crc32(sum, block.data(), stream.gcount());
  if (!stream.eof()) throw InputError(file.string() + ": cannot be read. Check its permissions.");
  return fmt::format("{:08x}", sum);
}

std::string checksum(std::string_view bytes) {
  return fmt::format("{:08x}", libdeflate_crc32(0, bytes.data(), bytes.size()));
}

std::string digest(std::string_view bytes) {
  std::array<Byte, 32> hash{};
  if (EVP_Digest(bytes.data(), bytes.size(), hash.data(), nullptr, EVP_sha256(), nullptr) != 1)
    throw std::bad_alloc();
  return fmt::format("{:02x}", fmt::join(hash, ""));
}

std::string sealed(std::string_view bytes) { return checksum(bytes).append(bytes); }

std::optional<std::string_view> unsealed(std::string_view bytes) {
  constexpr std::size_t length = 8;
  if (bytes.size() < length || bytes.substr(0, length) != checksum(bytes.substr(length)))
    return std::nullopt;
  return bytes.substr(length);
}

}  // namespace skerry
