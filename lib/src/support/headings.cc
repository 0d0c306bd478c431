#include "support/headings.h"

#include "support/text.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

namespace skerry {

Row words_of(std::string_view heading) {
  enum class Kind { sign, digit, small, capital };
  const auto kind_of = [](unsigned char c) {
    if (c >= 'A' && c <= 'Z') return Kind::capital;
    if (c >= '0' && c <= '9') return Kind::digit;
    return (c >= 'a' && c <= 'z') || c > 0x7F ? Kind::small : Kind::sign;
  };
  Row words;
  Kind last = Kind::sign;
  for (const char c : boost::replace_all_copy(std::string(heading.substr(0, 200)), "°", " ")) {
    const Kind kind = kind_of(c);
    const bool goes_on = kind == last || (kind == Kind::small && last == Kind::capital);
    if (kind != Kind::sign && !goes_on) words.emplace_back();
    if (kind != Kind::sign) words.back() += c;
    last = kind;
  }
  std::ranges::transform(words, words.begin(), lower_case);
  return words;
}

std::string plain_heading(std::string_view heading) {
  std::string joined;
  for (const std::string& word : words_of(heading)) joined += word;
  return joined;
}

bool has_word(std::string_view heading, const Row& words) {
  const Row own = words_of(heading);
  return std::ranges::find_first_of(own, words) != own.end();
}

}  // namespace skerry
