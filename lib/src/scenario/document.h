// A parameter file in deal.II's syntax, as a tree of text. deal.II's own ParameterHandler must know
// every subsection and key beforehand, and keeps no line numbers; here users name their own.
#pragma once

#include "support/files.h"
#include "support/place.h"

#include <list>
#include <vector>

namespace skerry::scenario {

struct Entry {
  std::string key;   ///< in its standard spelling, or a user's symbol
  std::string name;  ///< what follows a key such as `Band` in `set Band coast = 2`
  Setting setting;
  int source =
      0;          ///< counts the files and command-line settings in the order that they were opened
  int order = 0;  ///< counts all settings
  bool is_default = false;  ///< filled in, and not typed
  bool has_unit = false;    ///< it was typed with one, and has been converted
};

struct Section {
  std::string kind;  ///< in its standard spelling; empty for the whole file
  std::string name;  ///< what follows a kind such as `Zone`
  Place place;
  std::vector<Entry> entries = {};
  std::list<Section> sections = {};
  std::vector<fs::path> files = {};  ///< of the whole document: its own, and those it includes

  [[nodiscard]] std::string title() const { return name.empty() ? kind : kind + " " + name; }
  /// Null if the key is not set.
  [[nodiscard]] const Entry* find(const std::string& key) const;

  /// Null if there is none.
  [[nodiscard]] const Section* find_section(const std::string& of_kind) const;
  /// Added, empty, if there is none.
  Section& section(const std::string& of_kind, const std::string& named = {}, const Place& at = {});
};

/// The file, with its includes, and then each 'Section/Key=value' of `overrides`. A later setting
/// replaces one from another file, and an empty value removes it. Unknown sections and keys, and a
/// key set twice in one file, are refused.
Section read_document(const fs::path& file, const std::vector<std::string>& overrides = {});

/// The same from memory. Its paths are relative to the working directory. Messages call it `name`.
Section parse_document(const std::string& text, const std::string& name = "the scenario's text");

/// Sets one key, as an override does. `pieces` are the subsections' titles and then the key; a name
/// with slashes may have been cut at them. A title alone, with an empty value, removes that
/// subsection.
void set_value(Section& document, const std::vector<std::string>& pieces, const std::string& value,
               const std::string& origin = {});

/// 'Section/Key' as a path for set_value().
std::vector<std::string> pieces_of_key(const std::string& key);

/// The path of a parameter, from its name among a run's values.
std::vector<std::string> path_of_parameter(const std::string& name);

/// A resolved document without its defaults. Any override counts as later than all of it.
Section without_defaults(Section resolved);

/// Where the '=' of 'Section/Key=value' is, or npos. A subsection's name may have one too.
std::size_t find_equals_sign(const std::string& assignment);

/// `origin` names the command-line option in messages.
void apply_override(Section& document, const std::string& assignment,
                    const std::string& origin = "--set");

std::string to_text(const Section& document);

/// The file that a setting names: relative to the file that it stands in, or on the command line
/// to the working directory. Forgives backslashes, and accents composed in another way.
fs::path resolve_path(const std::string& text, const Place& place);

}  // namespace skerry::scenario
