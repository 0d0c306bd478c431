#include <skerry/output/encoding.h>

#include <skerry/support/error.h>

#include <fmt/format.h>
#include <openssl/evp.h>
#include <zlib.h>

#include <fstream>

namespace skerry::output {
namespace {

/// OpenSSL counts in int, so long data go in pieces: whole groups of 3 bytes, or of 4 letters.
constexpr std::size_t groups_in_piece = std::size_t{1} << 24U;

const Bytef* as_bytes(std::string_view text) { return reinterpret_cast<const Bytef*>(text.data()); }

}  // namespace

void append_base64(std::string_view bytes, std::string& text) {
  std::size_t end = text.size();
  text.resize(end + (bytes.size() + 2) / 3 * 4 + 1);  // and a closing zero
  for (std::size_t at = 0; at < bytes.size(); at += 3 * groups_in_piece) {
    const std::string_view piece = bytes.substr(at, 3 * groups_in_piece);
    end += EVP_EncodeBlock(reinterpret_cast<Bytef*>(&text[end]), as_bytes(piece),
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
    const int size = EVP_DecodeBlock(reinterpret_cast<Bytef*>(&bytes[end]), as_bytes(piece),
                                     static_cast<int>(piece.size()));
    if (size < 0) throw InputError("its encoded data are damaged");
    end += size;
  }
  const std::size_t padding = text.ends_with("==") ? 2 : text.ends_with('=') ? 1 : 0;
  bytes.resize(end - std::min(end, padding));
  return bytes;
}

std::string deflated(std::string_view bytes, int level) {
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size, as_bytes(bytes), bytes.size(),
                level) != Z_OK)
    throw std::bad_alloc();
  packed.resize(size);
  return packed;
}

std::string inflated(std::string_view bytes, std::size_t size) {
  constexpr std::size_t best_ratio = 1100;  // that zlib can reach
  std::string plain(std::min(size, best_ratio * bytes.size()), '\0');
  uLongf found = plain.size();
  if (uncompress(reinterpret_cast<Bytef*>(plain.data()), &found, as_bytes(bytes), bytes.size()) !=
          Z_OK ||
      found != size) {
    throw InputError("its compressed data are damaged");
  }
  return plain;
}

std::string file_checksum(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::string block(std::size_t{1} << 20U, '\0');
  uLong sum = 0;
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0)
    sum = crc32_z(sum, as_bytes(block), stream.gcount());
  if (!stream.eof()) throw InputError(file.string() + ": cannot be read. Check its permissions.");
  return fmt::format("{:08x}", sum);
}

std::string checksum(std::string_view bytes) {
  return fmt::format("{:08x}", crc32_z(0, as_bytes(bytes), bytes.size()));
}

}  // namespace skerry::output
