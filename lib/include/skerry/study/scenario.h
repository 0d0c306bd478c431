// Public interface: a scenario in memory.
#pragma once

#include <skerry/support/error.h>

#include <filesystem>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace skerry {

/// The sections and keys of a scenario file, which docs/scenario.md explains. A key is checked when
/// it is set, and its value when a Study is made. Copies are independent.
class Scenario {
 public:
  Scenario();
  explicit Scenario(const std::filesystem::path& file);
  /// There is no move, which would leave a scenario of no use; a copy is as cheap.
  Scenario(const Scenario& other) = default;
  Scenario& operator=(const Scenario& other) = default;
  /// From what a file would hold. Its paths are relative to the working directory.
  static Scenario from_text(const std::string& text);

  /// `key` is as for --set, such as "Parameters/r_c". An empty value removes it, or a whole
  /// subsection such as "Control cull". Paths are relative to the working directory at this moment.
  Scenario& set(const std::string& key, const std::string& value);
  Scenario& set(const std::string& key, double value);
  template <class Bool, std::enable_if_t<std::is_same_v<Bool, bool>, int> = 0>
  Scenario& set(const std::string& key, Bool value) {
    return set(key, std::string(value ? "true" : "false"));
  }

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
