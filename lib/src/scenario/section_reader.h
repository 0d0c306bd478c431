#pragma once

#include "scenario/document.h"

#include <span>

namespace skerry::scenario {

/// Reads one section without changing it. Defaults and absolute paths are recorded in a second
/// tree, the resolved document, which is stored with the results.
class SectionReader {
 public:
  /// `resolved` starts as a copy of `typed`, which is null for a section that was left out.
  SectionReader(const Section* typed, Section& resolved) : typed_(typed), resolved_(&resolved) {}

  [[nodiscard]] const std::string& kind() const { return resolved_->kind; }
  [[nodiscard]] const std::string& name() const { return resolved_->name; }
  [[nodiscard]] const Place& place() const { return resolved_->place; }
  [[nodiscard]] std::span<const Entry> entries() const;
  /// Null if the key was not typed.
  [[nodiscard]] const Entry* find(const std::string& key) const;

  /// Returns the unnamed subsection of this kind, which is empty if it was not typed.
  [[nodiscard]] SectionReader section(const std::string& of_kind) const;
  /// Returns the subsections that were typed, in order.
  [[nodiscard]] std::vector<SectionReader> sections() const;

  /// Returns the key's value, or refuses with a message that suggests `example`.
  Setting required(const std::string& key, const std::string& example) const;

  /// Returns the key's value, or else `fallback`, which is recorded as a default unless empty.
  Setting optional(const std::string& key, const std::string& fallback = {}) const;

  /// Records a key's effective value in the resolved document, if it is not just the typed text.
  void record(const std::string& key, const std::string& value) const;

  /// Refuses the key, if it is set, with the reason why it has no meaning here.
  void forbid(const std::string& key, const std::string& reason_and_remedy) const;

  /// Refuses a section that has none or several of `keys`.
  const Entry& exactly_one(const std::vector<std::string>& keys) const;

  /// Returns the entry's value with its leading path made absolute, and adds that path to
  /// `data_files`. The path runs to the end of the value, or to one of `separators`.
  Setting data_file(const Entry& entry, std::vector<fs::path>& data_files,
                    std::initializer_list<std::string_view> separators = {}) const;

  /// The same for a key that has `usual` as its default.
  Setting data_file_or(const std::string& key, const fs::path& usual,
                       std::vector<fs::path>& data_files) const;

  /// Removes an entry that has no effect from the resolved document.
  void leave_out(const Entry& entry) const;

 private:
  [[nodiscard]] std::vector<Entry>::iterator record_of(const Entry& entry) const;

  const Section* typed_;
  Section* resolved_;
};

}  // namespace skerry::scenario
