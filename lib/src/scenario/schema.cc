#include "scenario/schema.h"

#include "scenario/capabilities.h"
#include "scenario/section_reader.h"
#include "support/text.h"

#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>

namespace skerry {
namespace scenario {
namespace {

std::vector<SectionRule>& all_rules() {
  static std::vector<SectionRule> rules = core_sections();
  return rules;
}

std::map<std::string, ProcessInput>& inputs_by_kind() {
  static std::map<std::string, ProcessInput> inputs;
  return inputs;
}

std::string row_of(const Key& key) {
  const auto cell = [](const std::string& text) {
    return boost::replace_all_copy(text, "|", "\\|");
  };
  constexpr std::array quantities = {"", "length", "duration"};
  return fmt::format("| `{}` | {} | {} | {} |\n", key.name, cell(key.fallback),
                     quantities.at(static_cast<std::size_t>(key.quantity)), cell(key.meaning));
}

}  // namespace

void add_process_input(ProcessInput input) {
  std::vector<SectionRule>& rules = all_rules();
  const std::string kind = input.rule.kind;
  if (std::ranges::any_of(rules, [&](const SectionRule& rule) {
        return lower_case(rule.kind) == lower_case(kind);
      }))
    throw InputError("the section name " + quote(kind) + " is taken. Choose another.");
  rules.insert(std::ranges::find(rules, "Chance", &SectionRule::kind), input.rule);
  inputs_by_kind().emplace(kind, std::move(input));
}

void read_processes(ProcessInput::Order turn, const SectionReader& document, Scenario& scenario) {
  for (const SectionReader& section : document.sections()) {
    const auto input = inputs_by_kind().find(section.kind());
    if (input != inputs_by_kind().end() && input->second.turn == turn)
      input->second.read(section, scenario);
  }
}

const std::vector<SectionRule>& schema() { return all_rules(); }

std::optional<std::string> stem_of(const Key& key) {
  constexpr std::string_view mark = " NAME";
  if (!key.name.ends_with(mark)) return std::nullopt;
  return key.name.substr(0, key.name.size() - mark.size());
}

}  // namespace scenario

std::string scenario_reference() {
  std::string text =
      "# Sections and keys\n\n"
      "`skerry keys` prints this page. [Scenario files](scenario.md) explains the syntax, the "
      "units and the formulas. A key that is a length or a duration may carry its unit, as in `25 "
      "m` or `3 days`.\n";
  for (const scenario::SectionRule& rule : scenario::schema()) {
    text += fmt::format(
        "\n## {}\n\n{}{}\n\n| key | default | quantity | meaning |\n|---|---|---|---|\n",
        trim(rule.kind + " " + rule.name),
        rule.parent.empty() ? "" : "This section goes inside `" + rule.parent + "`.\n\n",
        rule.summary);
    for (const Key& key : rule.keys) text += scenario::row_of(key);
    if (rule.symbols) text += scenario::row_of(*rule.symbols);
  }
  return text + "\n## Pairs that are refused\n\n" + scenario::capabilities_reference();
}

}  // namespace skerry
