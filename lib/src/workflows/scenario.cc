#include <skerry/study/scenario.h>

#include "support/text.h"
#include "workflows/implementations.h"

#include <fmt/format.h>

namespace skerry {

Scenario::Scenario() : implementation_(std::make_shared<Implementation>()) {}

Scenario::Scenario(Implementation implementation)
    : implementation_(std::make_shared<Implementation>(std::move(implementation))) {}

Scenario::Scenario(const fs::path& file)
    : Scenario(Implementation{scenario::read_document(file)}) {}

Scenario Scenario::from_text(const std::string& text) {
  return Scenario(Implementation{scenario::parse_document(text)});
}

/// Copies share a document until one of them is changed.
Scenario::Implementation& Scenario::own_implementation() {
  if (implementation_.use_count() > 1)
    implementation_ = std::make_shared<Implementation>(*implementation_);
  return *implementation_;
}

Scenario& Scenario::set(const std::string& key, const std::string& value) {
  return set_at(scenario::pieces_of_key(key), value);
}

Scenario& Scenario::set(const std::string& key, double value) {
  return set(key, fmt::to_string(value));
}

Scenario& Scenario::set_at(const std::vector<std::string>& path, const std::string& value) {
  scenario::set_value(own_implementation().document, path, value);
  return *this;
}

std::string Scenario::text() const { return to_text(implementation_->document); }

scenario::Section Scenario::Implementation::with(const std::vector<std::string>& overrides) const {
  scenario::Section changed = document;
  for (const std::string& assignment : overrides) apply_override(changed, assignment);
  return changed;
}

}  // namespace skerry
