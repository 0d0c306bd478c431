// Text as people type and save it. Inside Skerry all text is UTF-8.
#pragma once

#include "support/place.h"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace skerry {

/// ICU's name for it: UTF-8, UTF-16 or UTF-32, marked or not; or else Windows-1252.
const char* encoding_of(std::string_view bytes);

/// Bytes in any of those encodings, as composed UTF-8.
std::string decode(std::string_view bytes);

/// Replaces typographic spaces and dashes by ASCII ones, and drops invisible marks.
std::string plain_typography(std::string_view text);

/// Removes the first line from `text`, and returns it. A line ends in LF, CRLF or CR.
std::string_view take_line(std::string_view& text);

std::vector<std::string> lines(std::string_view text);

std::string trim(std::string_view text);

/// Trimmed, with each run of blanks and control characters as one space.
std::string squeeze(std::string_view text);

std::string lower_case(std::string_view text);

/// The trimmed pieces between any of `separators`. Blank text has none.
std::vector<std::string> split(std::string_view text, std::string_view separators);

/// The number of characters, which is the width on a terminal for most scripts.
std::size_t character_count(std::string_view text);

/// A finite number with a decimal point, whatever the locale; nothing for any other text.
std::optional<double> to_number(std::string_view text);

/// As to_number, but refuses other text.
double number(const Setting& setting);
double positive_number(const Setting& setting);
double non_negative_number(const Setting& setting);
std::size_t whole_number(const Setting& setting, std::size_t least, std::size_t most);

/// In quotes, and cut short if it would flood a message.
std::string quote(std::string_view text);

/// Whether one slip of the keys, at most, parts two names that are not very short.
bool is_misspelling(std::string_view name, std::string_view of);

/// The remedy for an unknown name: the nearest of `known`, if one is near, and the list.
std::string suggest(std::string_view name, const std::vector<std::string>& known);

/// The position of `name` in `known`; refuses it as an unknown `kind` of thing otherwise.
std::size_t look_up(const Setting& name, const std::vector<std::string>& known,
                    std::string_view kind);

/// As look_up, for keywords, which may be in any letter case.
std::size_t look_up_keyword(const Setting& word, const std::vector<std::string>& known,
                            std::string_view kind);

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

}  // namespace skerry
