// Public interface: a scenario in memory.
#pragma once

#include <skerry/support/error.h>

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace skerry {

/// The sections and keys of a scenario file, which docs/scenario.md explains. A key is checked when
/// it is set, and its value when a Study is made. Copies are independent.
class Scenario {
 public:
  Scenario();
  explicit Scenario(const std::filesystem::path& file);
  /// From what a file would hold. Its paths are relative to the working directory.
  static Scenario from_text(const std::string& text);

  /// `key` is as for --set, such as "Parameters/r_c". An empty value removes it. Paths are relative
  /// to the working directory.
  Scenario& set(const std::string& key, const std::string& value);
  Scenario& set(const std::string& key, double value);

  /// The same by the titles of the subsections and then the key, so that a name may have a slash.
  Scenario& set_at(const std::vector<std::string>& path, const std::string& value);

  /// As a file would hold it.
  [[nodiscard]] std::string text() const;

  /// For Skerry's own use.
  struct Implementation;
  explicit Scenario(Implementation implementation);
  [[nodiscard]] const Implementation& implementation() const { return *implementation_; }

 private:
  Implementation& own_implementation();

  std::shared_ptr<Implementation> implementation_;
};

}  // namespace skerry
