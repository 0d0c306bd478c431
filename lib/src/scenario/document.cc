#include "scenario/document.h"

#include "scenario/schema.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/split.hpp>

#include <algorithm>
#include <limits>
#include <optional>

namespace skerry::scenario {
namespace {

constexpr int command_line = std::numeric_limits<int>::max();

/// Returns an empty string if the working directory has been deleted.
std::string working_directory() {
  std::error_code ignored;
  return fs::current_path(ignored).string();
}

/// Returns the rest of `text` if its first word is `word`, in any letter case.
std::optional<std::string> after_word(const std::string& text, const std::string& word) {
  if (lower_case(text.substr(0, word.size())) != lower_case(word)) return std::nullopt;
  if (text.size() > word.size() && text[word.size()] != ' ' && text[word.size()] != '\t')
    return std::nullopt;
  return trim(text.substr(word.size()));
}

Section& enter(Section& parent, const std::string& text, Place place) {
  const std::string title = squeeze(text);
  place.key = title;
  std::vector<std::string> known;
  for (const SectionRule& rule : schema()) {
    if (rule.parent != parent.kind) continue;
    known.push_back(rule.kind);
    const auto name = after_word(title, rule.kind);
    if (!name || (rule.name.empty() && !name->empty())) continue;
    if (rule.kind == "Zone" && name->empty())
      refuse(place, "a zone needs a name, as in `subsection Zone ice`.");
    if (parent.sections.size() > limits::zones * 5)
      refuse(place, "there are more than 10000 subsections. Use fewer.");
    return parent.section(rule.kind, *name, place);
  }
  refuse(place, "unknown subsection " + quote(title) + ". " +
                    (known.empty() ? "" : suggest(title, known) + " ") +
                    (parent.kind.empty() ? ""
                                         : "If it does not belong inside " + parent.title() +
                                               ", add an `end` before it."));
}

void remove_section(Section& document, const std::string& title, const Place& place) {
  std::vector<std::string> titles;
  for (const Section& section : document.sections) titles.push_back(section.title());
  const Section& named = enter(document, title, place);
  if (document.sections.size() > titles.size())
    refuse(place,
           "there is no subsection " + quote(title) + " to remove. " + suggest(title, titles));
  document.sections.remove_if([&](const Section& section) { return &section == &named; });
}

Entry identify(const Section& section, const std::string& text, const Place& place) {
  const std::string key = squeeze(text);
  const auto rule = std::ranges::find(schema(), section.kind, &SectionRule::kind);
  if (rule == schema().end()) {
    refuse(place,
           "this key is in no subsection. Put it between `subsection NAME` and `end`; on the "
           "command line, write 'Section/Key=value'.");
  }
  std::vector<std::string> choices;
  for (const Key& known : rule->keys) {
    choices.push_back(known.name);
    if (const auto stem = stem_of(known)) {
      if (const auto name = after_word(key, *stem); name && !name->empty())
        return {*stem, *name, {}};
    } else if (lower_case(known.name) == lower_case(key)) {
      return {known.name, "", {}};
    }
  }
  if (!rule->symbols) refuse(place, "unknown key " + quote(key) + ". " + suggest(key, choices));
  return {key, "", {}};
}

void assign(Section& section, const std::string& assignment, Place place, int source, int order) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) refuse(place, "the '=' is missing. Write `set KEY = value`.");
  place.key =
      (section.kind.empty() ? "" : section.title() + "/") + squeeze(assignment.substr(0, equals));
  Entry entry = identify(section, assignment.substr(0, equals), place);
  place.working_directory = working_directory();
  entry.setting = {trim(assignment.substr(equals + 1)), place};
  entry.source = source;
  entry.order = order;

  const auto old = std::ranges::find_if(
      section.entries, [&](const Entry& e) { return e.key == entry.key && e.name == entry.name; });
  if (old == section.entries.end()) {
    if (entry.setting.value.empty() && section.kind != "Domain")
      refuse(place, "the value is missing. Write it after the '='.");
    if (section.entries.size() > 20'000)
      refuse(place, "there are more than 20000 keys here. Use fewer.");
    if (!entry.setting.value.empty()) section.entries.push_back(entry);
  } else if (old->source == source && source != command_line) {
    refuse(place,
           fmt::format("this key is set twice; it was first set on line {}. Remove one of the two.",
                       old->setting.place.line));
  } else if (entry.setting.value.empty()) {
    section.entries.erase(old);
  } else {
    *old = entry;
  }
}

/// Strips the line's comment, and unescapes \# to #.
std::string uncommented(const std::string& line) {
  std::string text;
  for (const char c : line) {
    if (c == '#' && !text.ends_with('\\')) break;
    if (c == '#') text.pop_back();
    text += c;
  }
  return trim(text);
}

/// A value may end in a backslash, so a line is never continued into one that is a statement.
bool is_statement(const std::string& line) {
  return (after_word(line, "set") && line.find('=') != std::string::npos) ||
         after_word(line, "subsection") || lower_case(line) == "end";
}

/// Rejoins a name that was split at its slashes. The pieces belong to the subsection's name if that
/// kind of subsection has one, and otherwise to the key.
std::vector<std::string> with_whole_names(const Section& document, std::vector<std::string> path,
                                          bool has_value) {
  const std::string whole = fmt::to_string(fmt::join(path, "/"));
  if (!has_value && std::ranges::count(document.sections, whole, &Section::title) > 0)
    return {whole};
  const auto rule_for = [](const std::string& parent, const std::string& title) {
    return std::ranges::find_if(schema(), [&](const SectionRule& rule) {
      return rule.parent == parent && after_word(trim(title), rule.kind);
    });
  };
  std::string parent;
  for (auto part = path.begin(); path.end() - part > 1; ++part) {
    const auto rule = rule_for(parent, *part);
    const bool is_key = rule == schema().end();
    if (is_key && (parent.empty() || trim(*part).find(' ') == std::string::npos)) break;
    if (!is_key) parent = rule->kind;
    if (!is_key && rule->name.empty()) continue;
    const auto last = is_key ? path.end() : path.end() - 1;
    *part = fmt::to_string(fmt::join(part, last, "/"));
    path.erase(part + 1, last);
    break;
  }
  return path;
}

class Reader {
 public:
  // Recursive, but the number of files is limited.
  void read(const fs::path& file, Section& top, const Place& included_at) {
    const std::string text =
        blame(included_at, [&] { return read_text(file, limits::scenario_bytes); });
    if (std::ranges::count(open_files_, fs::canonical(file)) > 0) {
      refuse(included_at, file.string() + " includes itself, in a loop. Remove this include.");
    }
    if (++files_ > limits::included_files) {
      refuse(included_at,
             fmt::format("more than {} files are included. Merge some.", limits::included_files));
    }
    const auto source = static_cast<int>(files_);
    open_files_.push_back(fs::canonical(file));
    files.push_back(open_files_.back());

    read_lines(text, file.string(), source, top);
    open_files_.pop_back();
  }

  void read_lines(const std::string& text, const std::string& file, int source, Section& top) {
    std::vector<std::pair<Section*, Place>> open = {{&top, {}}};
    const std::vector<std::string> rows = lines(text);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const Place place{file, static_cast<int>(row + 1)};
      std::string line = uncommented(rows[row]);
      while (line.ends_with('\\') && row + 1 < rows.size() &&
             !is_statement(uncommented(rows[row + 1]))) {
        line.pop_back();
        line += uncommented(rows[++row]);
      }
      Section& current = *open.back().first;
      if (const auto assignment = after_word(line, "set")) {
        assign(current, *assignment, place, source, ++settings_);
      } else if (const auto title = after_word(line, "subsection")) {
        open.emplace_back(&enter(current, *title, place), place);
      } else if (const auto name = after_word(line, "include")) {
        read(resolve_path(*name, place), current, place);
      } else if (lower_case(line) == "end") {
        if (open.size() == 1) refuse(place, "this `end` closes no subsection. Remove it.");
        open.pop_back();
      } else if (!line.empty()) {
        refuse(place, "cannot make out " + quote(line) +
                          ". A line starts with set, subsection, end, include or #.");
      }
    }
    if (open.size() > 1) {
      refuse(open.back().second, "the subsection " + quote(open.back().first->title()) +
                                     " is never closed. Add an `end`.");
    }
  }

  std::vector<fs::path> files;

 private:
  std::vector<fs::path> open_files_;
  std::size_t files_ = 0;
  int settings_ = 0;
};

// Recursive, but the schema is two levels deep.
void write(const Section& section, const std::string& indent, std::string& text) {
  const auto escaped = [](const std::string& raw) {
    return boost::replace_all_copy(raw, "#", "\\#");
  };
  for (const Entry& entry : section.entries) {
    text += escaped(fmt::format("{}set {}{}{} = {}\n", indent, entry.key,
                                entry.name.empty() ? "" : " ", entry.name, entry.setting.value));
  }
  for (const SectionRule& rule : schema()) {
    for (const Section& inner : section.sections) {
      if (inner.kind != rule.kind ||
          (inner.entries.empty() && rule.name.empty() && inner.sections.empty()))
        continue;
      text += indent + "subsection " + escaped(inner.title()) + "\n";
      write(inner, indent + "  ", text);
      text += indent + "end\n";
    }
  }
}

}  // namespace

const Section* Section::find_section(const std::string& of_kind) const {
  const auto found = std::ranges::find(sections, of_kind, &Section::kind);
  return found == sections.end() ? nullptr : &*found;
}

const Entry* Section::find(const std::string& key) const {
  const auto found = std::ranges::find(entries, key, &Entry::key);
  return found == entries.end() ? nullptr : &*found;
}

Section& Section::section(const std::string& of_kind, const std::string& named, const Place& at) {
  for (Section& inner : sections) {
    if (inner.kind == of_kind && inner.name == named) return inner;
  }
  return sections.emplace_back(
      Section{of_kind, named, at.file.empty() ? Place{place.file, 0, of_kind} : at});
}

Section read_document(const fs::path& file, const std::vector<std::string>& overrides) {
  Section document{"", "", {file.string()}};
  Reader reader;
  reader.read(file, document, {});
  document.files = std::move(reader.files);
  for (const std::string& assignment : overrides) apply_override(document, assignment);
  return document;
}

Section parse_document(const std::string& text, const std::string& name) {
  Section document{"", "", {name}};
  Reader reader;
  reader.read_lines(plain_typography(decode(text)), document.place.file, 0, document);
  document.files = std::move(reader.files);
  return document;
}

void set_value(Section& document, const std::vector<std::string>& pieces, const std::string& value,
               const std::string& origin) {
  const auto plain = [](const std::string& text) {
    return squeeze(plain_typography(decode(text)));
  };
  const std::vector<std::string> path = with_whole_names(document, pieces, !plain(value).empty());
  const std::string key = path.empty() ? "" : plain(path.back());
  if (path.size() > 1 && key.find('=') != std::string::npos)
    refuse({origin}, "the key " + quote(key) + " has an '='. Give its value apart from it.");
  Section changed = document;  // so that a refusal leaves no new subsection behind
  if (path.size() == 1 && plain(value).empty()) {
    remove_section(changed, key, {origin});
  } else {
    Section* section = &changed;
    for (std::size_t k = 0; k + 1 < path.size(); ++k)
      section = &enter(*section, plain(path[k]), {origin});
    const auto is_named = [&](const Section& inner) {
      return lower_case(inner.title()) == lower_case(key);
    };
    if (plain(value).empty() && std::ranges::any_of(section->sections, is_named)) {
      section->sections.remove_if(is_named);
    } else {
      assign(*section, key + "=" + plain(value), {origin}, command_line, command_line);
    }
  }
  document = std::move(changed);
}

std::vector<std::string> pieces_of_key(const std::string& key) {
  std::vector<std::string> pieces;
  if (!trim(key).empty()) boost::split(pieces, key, [](char c) { return c == '/'; });
  return pieces;
}

std::vector<std::string> path_of_parameter(const std::string& name) {
  const std::size_t slash = name.rfind('/');
  return {slash == std::string::npos ? "Parameters" : name.substr(0, slash),
          name.substr(slash + 1)};
}

// Recursive, but the schema is two levels deep.
Section without_defaults(Section resolved) {
  std::erase_if(resolved.entries, [](const Entry& entry) {
    // Keep the time zone: it came from the first date read, and the reading order may change.
    return entry.is_default && entry.key != "Time zone";
  });
  for (Entry& entry : resolved.entries) {
    if (entry.source == command_line) entry.source = entry.order = command_line - 1;
  }
  for (Section& inner : resolved.sections) inner = without_defaults(std::move(inner));
  return resolved;
}

std::size_t find_equals_sign(const std::string& assignment) {
  const std::size_t first = assignment.find('=');
  const std::size_t slash = assignment.find('/');
  if (slash < first) return first;
  const std::size_t later = assignment.find('=', slash);
  return later != std::string::npos  ? later
         : assignment.ends_with('=') ? assignment.size() - 1
                                     : first;
}

void apply_override(Section& document, const std::string& assignment, const std::string& origin) {
  const std::string text = squeeze(plain_typography(decode(assignment)));
  const std::size_t equals = find_equals_sign(text);
  if (equals == std::string::npos)
    refuse({origin}, quote(text) + " has no '='. Write 'Section/Key=value'.");
  set_value(document, pieces_of_key(text.substr(0, equals)), text.substr(equals + 1), origin);
}

std::string to_text(const Section& document) {
  std::string text;
  write(document, "", text);
  return text;
}

fs::path resolve_path(const std::string& text, const Place& place) {
  std::string name = trim(text);
  if (name.size() > 1 && (name.front() == '"' || name.front() == '\'') &&
      name.back() == name.front()) {
    name = name.substr(1, name.size() - 2);
  }
  fs::path base = place.line > 0 ? fs::path(place.file).parent_path() : fs::path();
  if (place.working_directory != working_directory()) base = place.working_directory / base;
  std::error_code ignored;
  if (fs::exists(base / name, ignored)) return base / name;
  if (const char* const home = std::getenv("HOME"); home != nullptr && name.starts_with("~/"))
    name.replace(0, 1, home);
  fs::path found = base;
  for (const fs::path& part : fs::path(boost::replace_all_copy(name, "\\", "/"))) {
    fs::path spelling = part;
    if (!fs::exists(found / part, ignored)) {
      for (const auto& entry : fs::directory_iterator(found.empty() ? "." : found, ignored)) {
        if (plain_typography(decode(entry.path().filename().string())) == part)
          spelling = entry.path().filename();
      }
    }
    found /= spelling;
  }
  return found;
}

}  // namespace skerry::scenario
