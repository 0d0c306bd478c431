#pragma once

#include "scenario/document.h"

#include <span>

namespace skerry::scenario {

/// Reads one section as it was typed, which never changes. What the reading makes of it, with the
/// defaults filled in and the paths absolute, goes to a second tree: that is stored with results.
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

  /// The subsection of a kind that has no name, whether it was typed or not.
  [[nodiscard]] SectionReader section(const std::string& of_kind) const;
  /// Those that were typed, in order.
  [[nodiscard]] std::vector<SectionReader> sections() const;

  /// Refuses a section without the key. `example` shows a value.
  Setting required(const std::string& key, const std::string& example) const;

  /// The key, or else `fallback`. That is recorded as its default, unless it is empty.
  Setting optional(const std::string& key, const std::string& fallback = {}) const;

  /// Records the value that a key has in effect, where more than its own text went into that.
  void record(const std::string& key, const std::string& value) const;

  /// Refuses the key, if it is set, with the reason why it has no meaning here.
  void forbid(const std::string& key, const std::string& reason_and_remedy) const;

  /// Refuses a section that has none or several of `keys`.
  const Entry& exactly_one(const std::vector<std::string>& keys) const;

  /// The entry's value, with the path at its start made absolute and added to `data_files`. The
  /// path ends with the value, or at one of `separators`.
  Setting data_file(const Entry& entry, std::vector<fs::path>& data_files,
                    std::initializer_list<std::string_view> separators = {}) const;

  /// The same for a key that has `usual` as its default.
  Setting data_file_or(const std::string& key, const fs::path& usual,
                       std::vector<fs::path>& data_files) const;

  /// Records that an entry has no effect.
  void leave_out(const Entry& entry) const;

 private:
  [[nodiscard]] std::vector<Entry>::iterator record_of(const Entry& entry) const;

  const Section* typed_;
  Section* resolved_;
};

}  // namespace skerry::scenario
