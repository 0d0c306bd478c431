#include "support/diagnostics.h"

#include "support/encoding.h"
#include "support/text.h"

namespace skerry {
namespace {

constexpr std::string_view warning_with_no_place = "Warning: ";
constexpr std::string_view warning_after_place = ": warning: ";

}  // namespace

std::string Diagnostic::text() const {
  const std::string place = describe({file, line, key});
  if (!is_warning()) return place.empty() ? message : place + ": " + message;
  return fmt::format("{}{}{}", place, place.empty() ? warning_with_no_place : warning_after_place,
                     message);
}

Diagnostic make_diagnostic(Diagnostic::Severity severity, const Place& place, std::string message) {
  Diagnostic diagnostic(std::move(message));
  diagnostic.severity = severity;
  diagnostic.file = place.file;
  diagnostic.line = place.line;
  diagnostic.key = place.key;
  return diagnostic;
}

std::vector<std::string> texts_of(const Diagnostics& diagnostics) {
  std::vector<std::string> texts;
  for (const Diagnostic& diagnostic : diagnostics) texts.push_back(decode(diagnostic.text()));
  return texts;
}

Diagnostic diagnostic_from(const std::string& text) {
  if (text.starts_with(warning_with_no_place))
    return warning("{}", text.substr(warning_with_no_place.size()));
  const std::size_t mark = text.find(warning_after_place);
  if (mark == std::string::npos) return text;
  return warning_at({text.substr(0, mark)}, "{}", text.substr(mark + warning_after_place.size()));
}

}  // namespace skerry
