#include "scenario/section_reader.h"

#include <fmt/format.h>

#include <algorithm>

namespace skerry::scenario {
namespace {

/// Makes a path absolute. Symbolic links below the scenario's folder are kept, so that they move
/// with the project. So is a link to the file itself, because its .prj lies next to the link.
fs::path absolute_as_written(const fs::path& file, const fs::path& scenario_folder) {
  const fs::path parent = fs::absolute(file).parent_path();
  const fs::path written =
      (fs::canonical(scenario_folder) / fs::absolute(file).lexically_normal().lexically_relative(
                                            fs::absolute(scenario_folder).lexically_normal()))
          .lexically_normal();
  std::error_code ignored;
  return fs::equivalent(written.parent_path(), parent, ignored)
             ? written
             : fs::canonical(parent) / file.filename();
}

}  // namespace

std::span<const Entry> SectionReader::entries() const {
  return typed_ != nullptr ? typed_->entries : std::span<const Entry>();
}

const Entry* SectionReader::find(const std::string& key) const {
  return typed_ != nullptr ? typed_->find(key) : nullptr;
}

SectionReader SectionReader::section(const std::string& of_kind) const {
  return {typed_ != nullptr ? typed_->find_section(of_kind) : nullptr, resolved_->section(of_kind)};
}

std::vector<SectionReader> SectionReader::sections() const {
  std::vector<SectionReader> readers;
  if (typed_ == nullptr) return readers;
  auto record = resolved_->sections.begin();
  for (const Section& inner : typed_->sections) readers.emplace_back(&inner, *record++);
  return readers;
}

Setting SectionReader::required(const std::string& key, const std::string& example) const {
  if (const Entry* const entry = find(key)) return entry->setting;
  refuse(place(),
         fmt::format("{} is missing. In `subsection {}`, add a line such as `set {} = {}`.", key,
                     resolved_->title(), key, example));
}

Setting SectionReader::optional(const std::string& key, const std::string& fallback) const {
  if (const Entry* const entry = find(key)) return entry->setting;
  Setting setting{fallback, {place().file, place().line, resolved_->title() + "/" + key}};
  if (!fallback.empty() && resolved_->find(key) == nullptr)
    resolved_->entries.push_back({.key = key, .name = "", .setting = setting, .is_default = true});
  return setting;
}

void SectionReader::record(const std::string& key, const std::string& value) const {
  record_of({key, "", optional(key, value)})->setting.value = value;
}

void SectionReader::forbid(const std::string& key, const std::string& reason_and_remedy) const {
  if (const Entry* const entry = find(key)) refuse(entry->setting.place, reason_and_remedy);
}

const Entry& SectionReader::exactly_one(const std::vector<std::string>& keys) const {
  std::vector<const Entry*> given;
  for (const std::string& key : keys) {
    if (const Entry* const entry = find(key)) given.push_back(entry);
  }
  if (given.size() != 1) {
    refuse(given.empty() ? place() : given.back()->setting.place,
           fmt::format("set exactly one of {}.", fmt::join(keys, ", ")));
  }
  return *given.front();
}

Setting SectionReader::data_file(const Entry& entry, std::vector<fs::path>& data_files,
                                 std::initializer_list<std::string_view> separators) const {
  Setting setting = entry.setting;
  // A separator may be part of the file name, so take the longest prefix that exists as a path, or
  // else the shortest.
  std::size_t end = setting.value.size();
  std::error_code ignored;
  for (std::size_t at = end; at-- > 1;) {
    const std::string_view rest = std::string_view(setting.value).substr(at);
    if (std::ranges::any_of(separators,
                            [&](std::string_view mark) { return rest.starts_with(mark); }) &&
        !fs::exists(resolve_path(setting.value.substr(0, end), setting.place), ignored))
      end = at;
  }
  fs::path file = resolve_path(setting.value.substr(0, end), setting.place);
  if (!file.has_filename()) file = file.parent_path();
  if (!fs::is_directory(file, ignored)) {
    blame(setting.place, [&] { require_file(file, SIZE_MAX); });
  }
  data_files.push_back(absolute_as_written(file, resolve_path(".", setting.place)));
  setting.value = data_files.back().string() + setting.value.substr(end);
  record_of(entry)->setting = setting;
  return setting;
}

Setting SectionReader::data_file_or(const std::string& key, const fs::path& usual,
                                    std::vector<fs::path>& data_files) const {
  return data_file({key, "", optional(key, usual.string())}, data_files, {"|"});
}

void SectionReader::leave_out(const Entry& entry) const {
  resolved_->entries.erase(record_of(entry));
}

std::vector<Entry>::iterator SectionReader::record_of(const Entry& entry) const {
  return std::ranges::find_if(resolved_->entries, [&](const Entry& record) {
    return record.key == entry.key && record.name == entry.name;
  });
}

}  // namespace skerry::scenario
