#include "workflows/replicates/store.h"

#include "support/encoding.h"

#include <cstring>

namespace skerry::workflows {
namespace {

std::string entry_of(std::uint64_t replicate, const Record& record) {
  std::string bytes(bytes_of<std::uint64_t>({&replicate, 1}));
  bytes += bytes_of<double>(record.numbers);
  return sealed(bytes + record.bits);
}

bool read_exactly(std::ifstream& file, std::string& bytes) {
  return static_cast<bool>(file.read(bytes.data(), std::ssize(bytes)));
}

std::string first_line_for(const std::string& digest) {
  return "SKERRY-REPLICATES 1 " + digest + "\n";
}

bool starts_as(std::ifstream& file, const std::string& first_line) {
  std::string line(first_line.size(), '\0');
  return read_exactly(file, line) && line == first_line;
}

std::size_t bytes_to_keep(const fs::path& path, const StoreFormat& format) {
  std::ifstream file(path, std::ios::binary);
  if (!starts_as(file, format.first_line)) return 0;
  const std::size_t size = fs::file_size(path);
  return size - (size - format.first_line.size()) % format.entry_size;
}

}  // namespace

std::string store_name(int rank) { return "replicates/" + std::to_string(rank) + ".bin"; }

bool has_store_of(const fs::path& directory, const std::string& digest) {
  std::ifstream file(directory / store_name(0), std::ios::binary);
  return starts_as(file, first_line_for(digest));
}

StoreFormat::StoreFormat(const std::string& digest, const RecordLayout& layout)
    : first_line(first_line_for(digest)),
      blank(layout.blank()),
      entry_size(entry_of(0, blank).size()) {}

StoreReader::StoreReader(const fs::path& directory, StoreFormat format, std::size_t replicates)
    : directory_(directory),
      format_(std::move(format)),
      places_(replicates),
      record_(format_.blank) {
  std::string bytes(format_.entry_size, '\0');
  for (int rank = 0; fs::exists(directory / store_name(rank)); ++rank) {
    std::ifstream file(directory / store_name(rank), std::ios::binary);
    if (!starts_as(file, format_.first_line)) continue;
    for (int entry = 0; read_exactly(file, bytes); ++entry) {
      const auto body = unsealed(bytes);
      std::uint64_t replicate = replicates;
      if (body) std::memcpy(&replicate, body->data(), sizeof(replicate));
      if (replicate < replicates) places_[replicate] = {rank, entry};
    }
  }
}

const Record& StoreReader::read(std::size_t replicate) {
  const auto [rank, entry] = places_[replicate];
  const fs::path path = directory_ / store_name(rank);
  if (rank != open_rank_) file_ = std::ifstream(path, std::ios::binary);
  open_rank_ = rank;
  std::string bytes(format_.entry_size, '\0');
  file_.seekg(static_cast<std::streamoff>(format_.first_line.size() + entry * format_.entry_size));
  const auto body = entry >= 0 && read_exactly(file_, bytes) ? unsealed(bytes) : std::nullopt;
  if (!body)
    throw std::runtime_error(path.string() +
                             ": a replicate cannot be read back. All ranks must see the same "
                             "folder; then add --resume.");
  const std::size_t size = record_.numbers.size() * sizeof(double);
  std::memcpy(record_.numbers.data(), body->data() + sizeof(std::uint64_t), size);
  record_.bits = body->substr(sizeof(std::uint64_t) + size);
  return record_;
}

StoreWriter::StoreWriter(const fs::path& directory, int rank, const StoreFormat& format)
    : file_(directory / store_name(rank), bytes_to_keep(directory / store_name(rank), format)) {
  if (file_.size() == 0) file_.append(format.first_line);
}

void StoreWriter::add(std::uint64_t replicate, const Record& record) {
  const std::string bytes = entry_of(replicate, record);
  const std::scoped_lock lock(mutex_);
  file_.append(bytes);
}

}  // namespace skerry::workflows
