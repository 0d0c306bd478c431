// A parameter file in deal.II's syntax, as a tree of text. deal.II's ParameterHandler does not
// suit: it needs every subsection and key declared in advance, and keeps no line numbers.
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
  int source = 0;           ///< the number of its file, in order of opening; overrides come last
  int order = 0;            ///< its position among all settings
  bool is_default = false;  ///< filled in, and not typed
  bool has_unit = false;    ///< typed with a unit, and already converted
};

struct Section {
  std::string kind;  ///< in its standard spelling; empty for the whole file
  std::string name;  ///< what follows a kind such as `Zone`
  Place place;
  std::vector<Entry> entries = {};
  std::list<Section> sections = {};
  std::vector<fs::path> files = {};  ///< root only: the scenario file and its includes

  [[nodiscard]] std::string title() const { return name.empty() ? kind : kind + " " + name; }
  /// Null if the key is not set.
  [[nodiscard]] const Entry* find(const std::string& key) const;

  /// Null if there is none.
  [[nodiscard]] const Section* find_section(const std::string& of_kind) const;
  /// Returns the subsection, and adds an empty one if there is none.
  Section& section(const std::string& of_kind, const std::string& named = {}, const Place& at = {});
};

/// Reads the file and its includes, then applies each 'Section/Key=value' of `overrides`. A later
/// setting replaces one from another file, and an empty value removes it. Refuses unknown sections
/// and keys, and a key that is set twice in one file.
Section read_document(const fs::path& file, const std::vector<std::string>& overrides = {});

/// Parses text that messages call `name`. Paths in it are relative to the working directory.
Section parse_document(const std::string& text, const std::string& name = "the scenario's text");

/// Sets one key, as an override does. `pieces` are the subsection titles and then the key; names
/// may have been split at slashes. A title alone, with an empty value, removes that subsection.
void set_value(Section& document, const std::vector<std::string>& pieces, const std::string& value,
               const std::string& origin = {});

/// Splits 'Section/Key' into the pieces that set_value() takes.
std::vector<std::string> pieces_of_key(const std::string& key);

/// Returns the pieces for set_value() of a parameter that is named as in a run's Values.
std::vector<std::string> path_of_parameter(const std::string& name);

/// Removes the defaults from a resolved document, and lets later overrides take precedence.
Section without_defaults(Section resolved);

/// Finds the '=' of 'Section/Key=value', skipping any in the subsection's name; npos if none.
std::size_t find_equals_sign(const std::string& assignment);

/// `origin` names the command-line option in messages.
void apply_override(Section& document, const std::string& assignment,
                    const std::string& origin = "--set");

std::string to_text(const Section& document);

/// Resolves a path against the file that contains the setting, or for an override against the
/// working directory. Accepts backslashes, and a different Unicode composition of accents.
fs::path resolve_path(const std::string& text, const Place& place);

}  // namespace skerry::scenario
