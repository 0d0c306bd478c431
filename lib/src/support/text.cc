#include "support/text.h"

#include <fmt/format.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

namespace skerry {
namespace {

/// Whether the bytes are plain ASCII, which needs no conversion. Most text is.
bool is_ascii(std::string_view bytes) {
  return std::ranges::all_of(bytes, [](unsigned char c) { return c > 0 && c < 0x80; });
}

bool is_blank(char c) { return static_cast<unsigned char>(c) <= ' ' || c == '\x7F'; }

/// Levenshtein distance, with a swap of two neighbours counted as one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before_last(b.size() + 1);
  std::vector<std::size_t> last(b.size() + 1);
  std::iota(last.begin(), last.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    std::vector<std::size_t> row(b.size() + 1, i);
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] != b[j - 1] ? 1 : 0)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before_last[j - 2] + 1);
      }
    }
    before_last = std::exchange(last, std::move(row));
  }
  return last.back();
}

}  // namespace

const char* encoding_of(std::string_view bytes) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int32_t>(bytes.size()), &status);
  int32_t count = 0;
  const UCharsetMatch** const matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  // ICU recognises Unicode by its structure, but guesses a code page from the language of the text,
  // which fails for a table of numbers. So only Unicode matches are accepted. A confidence of 25 or
  // less means only that ICU found no evidence.
  for (const UCharsetMatch* const match : std::span(matches, count)) {
    const char* const name = ucsdet_getName(match, &status);
    if (std::string_view(name).starts_with("UTF") && ucsdet_getConfidence(match, &status) > 25)
      return name;
  }
  return "windows-1252";
}

std::string decode(std::string_view bytes) {
  if (is_ascii(bytes)) return std::string(bytes);
  icu::UnicodeString text(bytes.data(), static_cast<int32_t>(bytes.size()), encoding_of(bytes));
  while (text.length() > 0 && text[0] == 0xFEFF) text.remove(0, 1);
  UErrorCode status = U_ZERO_ERROR;
  std::string utf8;
  icu::Normalizer2::getNFCInstance(status)->normalize(text, status).toUTF8String(utf8);
  return utf8;
}

std::string plain_typography(std::string_view text) {
  if (is_ascii(text)) return std::string(text);
  const auto source = icu::UnicodeString::fromUTF8(text);
  icu::UnicodeString plain;
  for (int32_t i = 0; i < source.length(); i = source.moveIndex32(i, 1)) {
    const UChar32 c = source.char32At(i);
    if (u_charType(c) == U_SPACE_SEPARATOR) {
      plain.append(u' ');
    } else if (c == 0x2212 || (c >= 0x2010 && c <= 0x2014)) {
      plain.append(u'-');
    } else if (u_charType(c) != U_FORMAT_CHAR) {
      plain.append(c);
    }
  }
  std::string utf8;
  return plain.toUTF8String(utf8);
}

std::string_view take_line(std::string_view& text) {
  const auto is_end = [](char c) { return c == '\n' || c == '\r'; };
  const std::string_view line(text.begin(), std::ranges::find_if(text, is_end));
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, text.size()));
  return line;
}

std::vector<std::string> lines(std::string_view text) {
  std::vector<std::string> result;
  while (!text.empty()) result.emplace_back(take_line(text));
  return result;
}

std::string trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return std::string(text);
}

std::string squeeze(std::string_view text) {
  std::string result;
  for (const char c : trim(text)) {
    if (!is_blank(c)) {
      result += c;
    } else if (result.back() != ' ') {
      result += ' ';
    }
  }
  return result;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::vector<std::string> split(std::string_view text, std::string_view separators) {
  std::vector<std::string> pieces;
  if (trim(text).empty()) return pieces;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
    pieces.push_back(trim(text.substr(start, end - start)));
    start = end + 1;
  }
  return pieces;
}

std::size_t character_count(std::string_view text) {
  return std::ranges::count_if(text, [](unsigned char c) { return (c & 0xC0U) != 0x80U; });
}

std::optional<double> to_number(std::string_view text) {
  std::string digits = trim(text);
  if (std::ranges::any_of(digits, [](unsigned char c) { return c > 0x7F; })) {
    digits = trim(plain_typography(digits));
  }
  if (digits.starts_with('+') && !digits.starts_with("+-")) digits.erase(0, 1);
  double value = 0;
  const char* const end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

double number(const Setting& setting) {
  if (const auto value = to_number(setting.value)) return *value;
  refuse(setting.place,
         quote(setting.value) + " is not a number. " +
             (setting.value.find(',') != std::string::npos
                  ? "Write decimals with a point and no thousands separator, as in 1500.5."
                  : "Write one without a unit, as in 0.5 or 2e-3."));
}

double positive_number(const Setting& setting) {
  const double value = number(setting);
  if (value <= 0) refuse(setting.place, quote(setting.value) + " is too small. Give more than 0.");
  return value;
}

double non_negative_number(const Setting& setting) {
  const double value = number(setting);
  if (value < 0) refuse(setting.place, quote(setting.value) + " is negative. Give 0 or more.");
  return value;
}

std::size_t whole_number(const Setting& setting, std::size_t least, std::size_t most) {
  const auto value = to_number(setting.value);
  if (!value || *value != std::floor(*value) || *value < static_cast<double>(least) ||
      *value > static_cast<double>(most)) {
    refuse(setting.place, fmt::format("{} will not do. Give a whole number from {} to {}.",
                                      quote(setting.value), least, most));
  }
  return static_cast<std::size_t>(*value);
}

std::string quote(std::string_view text) {
  std::size_t end = 80;
  if (text.size() <= end) return fmt::format("'{}'", text);
  while (end > 0 && character_count(text.substr(end, 1)) == 0) --end;
  return fmt::format("'{}...'", text.substr(0, end));
}

bool is_misspelling(std::string_view name, std::string_view of) {
  return of.size() >= 4 &&
         edit_distance(lower_case(name.substr(0, 200)), lower_case(of.substr(0, 200))) <= 1;
}

std::string suggest(std::string_view name, const std::vector<std::string>& known) {
  if (known.empty()) return "There are none to choose from; remove it.";
  const std::string wanted = lower_case(name.substr(0, 200));
  const auto gap = [&](const std::string& other) {
    return edit_distance(wanted, lower_case(other.substr(0, 200)));
  };
  const std::string& nearest = *std::ranges::min_element(known, {}, gap);
  const bool near = gap(nearest) <= std::max(wanted.size(), nearest.size()) / 2 ||
                    wanted.starts_with(lower_case(nearest));
  const auto shown = std::min<std::ptrdiff_t>(std::ssize(known), 40);
  return fmt::format("{}Choose from: {}{}.", near ? "Did you mean " + quote(nearest) + "? " : "",
                     fmt::join(known.begin(), known.begin() + shown, ", "),
                     shown < std::ssize(known) ? ", and more" : "");
}

std::size_t look_up(const Setting& name, const std::vector<std::string>& known,
                    std::string_view kind) {
  const auto found = std::ranges::find(known, name.value);
  if (found == known.end()) {
    refuse(name.place,
           fmt::format("unknown {} {}. {}", kind, quote(name.value), suggest(name.value, known)));
  }
  return found - known.begin();
}

std::size_t look_up_keyword(const Setting& word, const std::vector<std::string>& known,
                            std::string_view kind) {
  const auto found = std::ranges::find(known, lower_case(word.value), lower_case);
  return found != known.end() ? found - known.begin() : look_up(word, known, kind);
}

}  // namespace skerry
