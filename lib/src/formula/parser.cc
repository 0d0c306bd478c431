#include "formula/parser.h"

#include "formula/functions.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace skerry::formula {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Non-ASCII bytes count as letters, so that names may be Greek or accented.
bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) > 0x7F;
}

bool is_word_character(char c) { return is_letter(c) || is_digit(c); }

/// Returns the prefix of `text` that consists of `count` integers, all joined by - or all by /.
/// Returns "" if there is no such prefix.
std::string joined_numbers(std::string_view text, std::size_t count) {
  const auto end_of_digits = [&](std::size_t at) {
    while (at < text.size() && is_digit(text[at])) ++at;
    return at;
  };
  std::size_t end = end_of_digits(0);
  const char sign = end < text.size() ? text[end] : ' ';
  for (std::size_t k = 1; k < count; ++k) {
    if (end == text.size() || text[end] != sign || (sign != '-' && sign != '/')) return {};
    end = end_of_digits(end + 1);
  }
  const bool goes_on = end < text.size() && (is_word_character(text[end]) || text[end] == '.');
  return goes_on ? "" : std::string(text.substr(0, end));
}

/// Whether a number has a leading zero, which indicates a date: nobody divides by 03.
bool has_padded_number(const std::string& text) {
  return std::ranges::any_of(split(text, "-/"), [](const std::string& number) {
    return number.size() > 1 && number.front() == '0';
  });
}

/// Decides whether text such as 15/3/22, 1/12/30 or 1/2000 is meant as a date or as arithmetic.
bool is_meant_as_date(const std::string& text, bool is_compared, const Calendar& calendar) {
  if (has_padded_number(text)) return true;
  const std::vector<std::string> numbers = split(text, "-/");
  const auto year = std::ranges::find(numbers, 4U, &std::string::size);
  const int value = year != numbers.end() ? std::stoi(*year) : 0;
  if (numbers.size() == 3)
    return year != numbers.end() ? value >= 1800 && value <= 2200 : calendar.start() || is_compared;
  return calendar.start() && std::abs(value - year_of(*calendar.start())) <= 100 &&
         (value % 100 != 0 || (year == numbers.begin() && text.size() == 7 && text[4] == '-'));
}

/// A recursive-descent parser with one function for each level of precedence, the lowest first.
class Parser {
 public:
  Parser(const Setting& formula, Graph& graph, const Scope& scope)
      : place_(formula.place), text_(formula.value), graph_(graph), scope_(scope) {}

  Expression whole() {
    const Expression result = choice();
    if (peek() == ')') fail("this ')' has no '('. Remove it, or add the '('.");
    if (peek() != '\0' || position_ < text_.size()) fail_after_value("");
    return result;
  }

 private:
  Expression choice() {
    const Expression condition = disjunction();
    if (!accept("?")) return condition;
    const Expression yes = nested(&Parser::choice);
    if (!accept(":")) fail("a ':' is missing. Write condition ? value : other value.");
    return make(Op::select, condition, yes, nested(&Parser::choice));
  }

  Expression disjunction() {
    Expression left = conjunction();
    while (accept("||") || accept("|")) {
      left = make(Op::select, left, graph_.constant(1), truth(conjunction()));
    }
    return left;
  }

  Expression conjunction() {
    Expression left = comparison();
    while (accept("&&") || accept("&")) {
      left = make(Op::select, left, truth(comparison()), graph_.constant(0));
    }
    return left;
  }

  Expression comparison() {
    const Expression left = sum();
    Expression result = left;
    if (accept("<=")) {
      result = make(Op::less_equal, left, sum());
    } else if (accept(">=")) {
      result = make(Op::less_equal, sum(), left);
    } else if (accept("<")) {
      result = make(Op::less, left, sum());
    } else if (accept(">")) {
      result = make(Op::less, sum(), left);
    } else if (accept("==")) {
      result = make(Op::equal, left, sum());
    } else if (accept("!=")) {
      result = make(Op::equal, make(Op::equal, left, sum()), graph_.constant(0));
    }
    // muParser reads 0 < x < 1 as (0 < x) < 1, which nobody means.
    if (peek() == '<' || peek() == '>') fail("comparisons do not chain. Write a < x && x < b.");
    return result;
  }

  Expression sum() {
    Expression left = product();
    while (peek() == '+' || peek() == '-') {
      const Op op = text_[position_++] == '+' ? Op::add : Op::subtract;
      left = make(op, left, product());
    }
    return left;
  }

  Expression product() {
    Expression left = signed_power();
    while (peek() == '*' || peek() == '/') {
      if (text_.substr(position_).starts_with("**")) fail("write a power with ^, as in x^2.");
      const Op op = text_[position_++] == '*' ? Op::multiply : Op::divide;
      left = make(op, left, signed_power());
    }
    return left;
  }

  Expression signed_power() {
    if (accept("-")) return -nested(&Parser::signed_power);
    if (accept("+")) return nested(&Parser::signed_power);
    const Expression base = operand();
    return accept("^") ? make(Op::power, base, nested(&Parser::signed_power)) : base;
  }

  Expression operand() {
    const char next = peek();
    if (is_digit(next) || next == '.') return literal();
    if (is_letter(next)) return named();
    if (!accept("(")) {
      fail(next == '\0' ? "the formula ends too soon. Add a number or a name."
                        : "a number, a name or '(' should stand here.");
    }
    const Expression inner = nested(&Parser::choice);
    if (!accept(")")) fail_after_value(" or ')'");
    return inner;
  }

  /// Reads a date at the current position, if integers joined by - or / appear to be one. Such text
  /// is never evaluated as a subtraction or a division: if it is ambiguous, it is rejected.
  std::optional<Expression> date() {
    const std::string before = trim(text_.substr(position_ - std::min<std::size_t>(position_, 9),
                                                 std::min<std::size_t>(position_, 9)));
    const bool is_compared =
        before.ends_with('<') || before.ends_with('>') || before.ends_with('=');
    for (const std::size_t count : {3, 2}) {
      const std::string text = joined_numbers(text_.substr(position_), count);
      const std::optional<WrittenDate> written = parse_date(text);
      if (!written || !is_meant_as_date(text, is_compared, scope_.calendar)) continue;
      const bool may_be_division = count == 2 && !has_padded_number(text) && text[4] != '-';
      if (may_be_division || (!written->problem.empty() && !has_padded_number(text)))
        fail(quote(text) +
             " looks like a date. Write a date as year-month-day, as in 2021-03-15; for "
             "arithmetic, put spaces round the signs.");
      if (!written->problem.empty())
        fail(quote(text) + " " + written->problem +
             " Write a date as year-month-day, as in 2021-03-15.");
      position_ += text.size();
      return graph_.constant(scope_.calendar.time({text, place_}));
    }
    return std::nullopt;
  }

  Expression literal() {
    if (const auto time = date()) return *time;
    double value = 0;
    const auto [stop, error] =
        std::from_chars(text_.data() + position_, text_.data() + text_.size(), value);
    if (error != std::errc()) fail("this number cannot be read. Write it as in 0.5 or 2e-3.");
    position_ = stop - text_.data();
    return graph_.constant(value);
  }

  Expression named() {
    const std::size_t start = position_;
    while (position_ < text_.size() && is_word_character(text_[position_])) ++position_;
    const std::string name(text_.substr(start, position_ - start));
    if (peek() == '(' && functions().contains(name)) return call(name, start);
    if (const auto value = scope_.find(name)) return *value;
    if (constants().contains(name)) return graph_.constant(constants().at(name));

    std::vector<std::string> known;
    const bool called = peek() == '(';
    if (called) {
      for (const auto& entry : functions()) known.push_back(entry.first);
    } else {
      known = scope_.names();
    }
    position_ = start;
    fail(fmt::format("unknown {} {}. {}", called ? "function" : "name", quote(name),
                     suggest(name, known)));
  }

  Expression call(const std::string& name, std::size_t start) {
    accept("(");
    std::vector<Expression> arguments;
    if (peek() != ')') {
      do {
        arguments.push_back(nested(&Parser::choice));
      } while (accept(","));
    }
    if (!accept(")")) fail_after_value(" or ')'");
    const Function& function = functions().at(name);
    if (arguments.size() < function.least_arguments || arguments.size() > function.most_arguments) {
      position_ = start;
      fail(
          fmt::format("{} takes {} argument(s), not {}. Commas separate arguments; write "
                      "decimals with a point.",
                      name,
                      std::clamp<std::size_t>(arguments.size(), function.least_arguments,
                                              function.most_arguments),
                      arguments.size()));
    }
    try {
      const std::size_t known = graph_.limits.size();
      const Expression result = function.build(graph_, arguments);
      for (Limit& limit : std::span(graph_.limits).subspan(known)) limit.place = place_;
      return result;
    } catch (const InputError& error) {
      position_ = start;
      fail(error.what());
    }
  }

  Expression nested(Expression (Parser::*rule)()) {
    if (++depth_ > limits::nesting) {
      fail(
          fmt::format("the formula is nested more than {} deep. Give its parts names of their own.",
                      limits::nesting));
    }
    const Expression result = (this->*rule)();
    --depth_;
    return result;
  }

  char peek() {
    while (position_ < text_.size() && (text_[position_] == ' ' || text_[position_] == '\t')) {
      ++position_;
    }
    return position_ < text_.size() ? text_[position_] : '\0';
  }

  bool accept(std::string_view token) {
    peek();
    if (!text_.substr(position_).starts_with(token)) return false;
    position_ += token.size();
    return true;
  }

  [[noreturn]] void fail_after_value(std::string_view alternative) {
    if (peek() == ',') fail("unexpected comma. Write decimals with a point, as in 1.5.");
    if (peek() == '=') fail("unexpected '='. Compare with ==.");
    if (peek() == '\0') fail("a ')' is missing. Close each '('.");
    fail(
        fmt::format("an operator{} should stand here. Write a product with *, and a number "
                    "without its unit.",
                    alternative));
  }

  [[noreturn]] void fail(const std::string& problem) const {
    const auto character_start = [&](std::size_t at) {
      while (at > 0 && at < text_.size() && character_count(text_.substr(at, 1)) == 0) --at;
      return at;
    };
    const std::size_t first = character_start(position_ - std::min<std::size_t>(position_, 60));
    const std::size_t last = character_start(std::min(text_.size(), position_ + 30));
    std::string shown(text_.substr(first, last - first));
    std::ranges::replace(shown, '\t', ' ');
    refuse(place_,
           fmt::format("at character {}: {}\n    {}\n    {}^",
                       character_count(text_.substr(0, position_)) + 1, problem, shown,
                       std::string(character_count(shown.substr(0, position_ - first)), ' ')));
  }

  const Place& place_;
  std::string_view text_;
  Graph& graph_;
  const Scope& scope_;
  std::size_t position_ = 0;
  int depth_ = 0;
};

}  // namespace

Expression parse(const Setting& formula, Graph& graph, const Scope& scope) {
  return Parser(formula, graph, scope).whole();
}

bool is_identifier(std::string_view text) {
  return !text.empty() && is_letter(text.front()) && std::ranges::all_of(text, is_word_character);
}

std::vector<std::string> identifiers_in(std::string_view formula) {
  std::vector<std::string> words;
  for (const char* at = formula.begin(); at != formula.end();) {
    const char* const end = std::find_if_not(at, formula.end(), is_word_character);
    if (is_identifier({at, end})) words.emplace_back(at, end);
    at = std::find_if(end, formula.end(), is_word_character);
  }
  return words;
}

}  // namespace skerry::formula
