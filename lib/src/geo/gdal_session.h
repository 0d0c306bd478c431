// Scoped guards for using GDAL: an isolated session, and a file in memory.
#pragma once

#include <string>

namespace skerry::geo {

/// While a session exists, GDAL and PROJ on this thread print nothing, fetch nothing by HTTP, and
/// ignore the settings of the environment and of a host program. Every use of GDAL is inside a
/// session. read_gis_file() adds the further protection that users' files need.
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

/// Bytes that GDAL can open as a file of the given name.
class MemoryFile {
 public:
  MemoryFile(std::string bytes, const std::string& name);
  ~MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  /// The file's current bytes, which GDAL may have written, or those of the file name() + `suffix`.
  [[nodiscard]] std::string content(const std::string& suffix = {}) const;

 private:
  std::string bytes_;
  std::string name_;
};

}  // namespace skerry::geo
