// Makes diagnostics, and converts them to and from the text in which results store them.
#pragma once

#include "support/place.h"

#include <fmt/format.h>

#include <vector>

namespace skerry {

using Diagnostics = std::vector<Diagnostic>;

Diagnostic make_diagnostic(Diagnostic::Severity severity, const Place& place, std::string message);

/// The message follows "Warning: ", so it starts with a small letter.
template <class... Values>
Diagnostic warning_at(const Place& place, fmt::format_string<Values...> text, Values&&... values) {
  return make_diagnostic(Diagnostic::Severity::warning, place,
                         fmt::format(text, std::forward<Values>(values)...));
}

template <class... Values>
Diagnostic warning(fmt::format_string<Values...> text, Values&&... values) {
  return warning_at({}, text, std::forward<Values>(values)...);
}

template <class... Values>
Diagnostic note_at(const Place& place, fmt::format_string<Values...> text, Values&&... values) {
  return make_diagnostic(Diagnostic::Severity::note, place,
                         fmt::format(text, std::forward<Values>(values)...));
}

/// The text of each, as UTF-8.
std::vector<std::string> texts_of(const Diagnostics& diagnostics);

/// Reads a stored text back. Its whole place, if it has one, becomes the `file`.
Diagnostic diagnostic_from(const std::string& text);

/// A listener that does nothing.
inline void ignore_diagnostic(const Diagnostic& /*diagnostic*/) {}

}  // namespace skerry
