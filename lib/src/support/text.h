// Decoding, splitting and parsing of the text that users write. Inside Skerry all text is UTF-8.
#pragma once

#include "support/place.h"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace skerry {

/// Returns ICU's name for the encoding of `bytes`. Detects UTF-8, UTF-16 and UTF-32, with or
/// without a byte order mark, and takes anything else to be Windows-1252.
const char* encoding_of(std::string_view bytes);

/// Converts bytes in the encoding that encoding_of() detects to UTF-8 in composed form (NFC).
std::string decode(std::string_view bytes);

/// Replaces typographic spaces and dashes by ASCII ones, and drops invisible marks.
std::string plain_typography(std::string_view text);

/// Removes the first line from `text`, and returns it. A line ends in LF, CRLF or CR.
std::string_view take_line(std::string_view& text);

std::vector<std::string> lines(std::string_view text);

std::string trim(std::string_view text);

/// Trims the text, and replaces each run of whitespace and control characters by one space.
std::string squeeze(std::string_view text);

std::string lower_case(std::string_view text);

/// Splits the text at each of the characters in `separators`, and trims the pieces. Blank text
/// gives no pieces.
std::vector<std::string> split(std::string_view text, std::string_view separators);

/// The number of characters, which is the width on a terminal for most scripts.
std::size_t character_count(std::string_view text);

/// Parses a finite number with a decimal point, whatever the locale. Returns nullopt for other
/// text.
std::optional<double> to_number(std::string_view text);

/// As to_number, but throws InputError if the text is not a number.
double number(const Setting& setting);
double positive_number(const Setting& setting);
double non_negative_number(const Setting& setting);
std::size_t whole_number(const Setting& setting, std::size_t least, std::size_t most);

/// Returns the text in quotes for use in a message, truncated if it is long.
std::string quote(std::string_view text);

/// Whether `name` is at most one edit away from `of`, ignoring case. Always false if `of` is
/// shorter than four bytes.
bool is_misspelling(std::string_view name, std::string_view of);

/// Returns advice for a message about an unknown name: the closest of `known`, if any is close,
/// followed by the list of known names.
std::string suggest(std::string_view name, const std::vector<std::string>& known);

/// Returns the position of `name` in `known`, or throws InputError with "unknown <kind> ...".
std::size_t look_up(const Setting& name, const std::vector<std::string>& known,
                    std::string_view kind);

/// As look_up, for keywords, which may be in any letter case.
std::size_t look_up_keyword(const Setting& word, const std::vector<std::string>& known,
                            std::string_view kind);

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

}  // namespace skerry
