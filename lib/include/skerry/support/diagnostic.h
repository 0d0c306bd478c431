// Public interface: notes and warnings.
#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <utility>

namespace skerry {

/// Something that Skerry assumed or repaired (a note), or that may make a result wrong (a warning).
class Diagnostic {
 public:
  enum class Severity { note, warning };

  /// Makes a note without a location.
  Diagnostic(std::string text = {}) : message(std::move(text)) {}
  Diagnostic(const char* text) : message(text) {}

  [[nodiscard]] bool is_warning() const { return severity == Severity::warning; }

  /// The line that the program prints, such as `cats.prm:12: Control cull/Rate: warning: ...`.
  [[nodiscard]] std::string text() const;
  operator std::string() const { return text(); }
  friend std::ostream& operator<<(std::ostream& stream, const Diagnostic& diagnostic) {
    return stream << diagnostic.text();
  }

  Severity severity = Severity::note;
  std::string message;
  /// The location in the user's input. Parts that are unknown are empty or 0.
  std::string file;
  int line = 0;
  std::string key;
};

/// Receives each diagnostic as it arises. A function that takes a std::string gets its text.
using Notify = std::function<void(const Diagnostic&)>;

}  // namespace skerry
