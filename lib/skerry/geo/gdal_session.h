#pragma once

#include <string>

namespace skerry::geo {

/// While one lives, GDAL and PROJ on this thread print nothing and cannot reach the network.
/// Every use of GDAL is inside one.
class GdalSession {
 public:
  GdalSession();
  ~GdalSession();
  GdalSession(const GdalSession&) = delete;
  GdalSession& operator=(const GdalSession&) = delete;

  /// GDAL's first failure since the session began or was cleared; empty if there was none.
  [[nodiscard]] const std::string& failure() const { return failure_; }
  void clear() { failure_.clear(); }

 private:
  std::string failure_;
};

/// Bytes that GDAL can open as a file with the given extension.
class MemoryFile {
 public:
  MemoryFile(std::string bytes, const std::string& extension);
  ~MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  /// What the file holds now, after GDAL may have written to it.
  [[nodiscard]] std::string content() const;

 private:
  std::string bytes_;
  std::string name_;
};

}  // namespace skerry::geo
