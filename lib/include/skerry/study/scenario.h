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
  /// Moving copies, so that no scenario is left in an unusable state. A copy is cheap.
  Scenario(const Scenario& other) = default;
  Scenario& operator=(const Scenario& other) = default;
  /// Parses the text of a scenario file. Paths in it are relative to the working directory.
  static Scenario from_text(const std::string& text);

  /// `key` is written as for --set, such as "Parameters/r_c". An empty value removes the key, or a
  /// subsection such as "Control cull". Paths are relative to the current working directory.
  Scenario& set(const std::string& key, const std::string& value);
  Scenario& set(const std::string& key, double value);
  template <class Bool, std::enable_if_t<std::is_same_v<Bool, bool>, int> = 0>
  Scenario& set(const std::string& key, Bool value) {
    return set(key, std::string(value ? "true" : "false"));
  }

  /// Like set(), but takes the subsection titles and the key separately, so they may contain '/'.
  Scenario& set_at(const std::vector<std::string>& path, const std::string& value);

  /// Returns the scenario in the syntax of a scenario file.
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
