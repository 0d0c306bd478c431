// The finished replicates are stored in replicates/RANK.bin. The first line is "SKERRY-REPLICATES
// 1" and a digest of the scenario. Each fixed-size entry has a CRC-32, the replicate's number and
// its Record, in native byte order. A truncated or damaged entry is run again.
#pragma once

#include "workflows/replicates/record.h"

#include <fstream>
#include <mutex>

namespace skerry::workflows {

std::string store_name(int rank);

/// Whether the first rank's file has this digest.
bool has_store_of(const fs::path& directory, const std::string& digest);

/// The header and the entry size, which the files of all ranks must share.
struct StoreFormat {
  StoreFormat(const std::string& digest, const RecordLayout& layout);

  std::string first_line;
  Record blank;
  std::size_t entry_size;
};

/// Reads the files of all ranks. Those of another scenario count as empty.
class StoreReader {
 public:
  /// Entries whose number is `replicates` or more are ignored.
  StoreReader(const fs::path& directory, StoreFormat format, std::size_t replicates);

  [[nodiscard]] bool has(std::size_t replicate) const { return places_[replicate].entry >= 0; }
  /// The result is valid until the next call.
  const Record& read(std::size_t replicate);

 private:
  struct Address {
    std::int32_t rank = 0;
    std::int32_t entry = -1;
  };

  fs::path directory_;
  StoreFormat format_;
  std::vector<Address> places_;
  std::ifstream file_;
  int open_rank_ = -1;
  Record record_;
};

class StoreWriter {
 public:
  /// Appends to the rank's file if it has this format, and replaces it otherwise.
  StoreWriter(const fs::path& directory, int rank, const StoreFormat& format);
  /// Safe to call from any thread.
  void add(std::uint64_t replicate, const Record& record);

 private:
  std::mutex mutex_;
  File file_;
};

}  // namespace skerry::workflows
