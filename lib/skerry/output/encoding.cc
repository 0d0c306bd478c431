#include <skerry/output/encoding.h>

#include <skerry/support/error.h>

#include <fmt/format.h>
#include <zlib.h>
#include <boost/beast/core/detail/base64.hpp>

#include <fstream>

namespace skerry::output {
namespace {

namespace base64 = boost::beast::detail::base64;

const Bytef* as_bytes(std::string_view text) { return reinterpret_cast<const Bytef*>(text.data()); }

}  // namespace

void append_base64(std::string_view bytes, std::string& text) {
  const std::size_t start = text.size();
  text.resize(start + base64::encoded_size(bytes.size()));
  base64::encode(&text[start], bytes.data(), bytes.size());
}

std::string from_base64(std::string_view text) {
  std::string bytes(base64::decoded_size(text.size()) + 3, '\0');
  bytes.resize(base64::decode(bytes.data(), text.data(), text.size()).first);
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
