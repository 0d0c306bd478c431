// User-defined processes. Their forms are translated into built-in sections where those exist.
#include "formula/parser.h"
#include "model/transitions.h"
#include "processes/process.h"
#include "support/text.h"

#include <fmt/format.h>
#include "processes/movement/movement.h"

namespace skerry::processes {
namespace {

using Lines = std::vector<std::pair<std::string, std::string>>;

/// Returns the built-in sections that are equivalent to `forms`. Messages cite the user's section.
Section as_sections(const Forms& forms, const std::string& title, const Place& place) {
  Section document{"", "", place};
  const auto add = [&](const std::string& kind, const std::string& name, const Lines& lines) {
    Section& section =
        document.sections.emplace_back(Section{kind, trim(title + " " + name), place});
    for (const auto& [key, value] : lines) {
      Place of_key = place;
      of_key.key += fmt::format(" (the {} of its {})", key, trim(kind + " " + name));
      if (!value.empty()) section.entries.push_back({key, "", {value, of_key}});
    }
  };
  for (const auto& [name, species, rate, from, to] : forms.removals)
    add("Control", name, {{"Species", species}, {"Rate", rate}, {"From", from}, {"To", to}});
  for (const auto& [name, species, time, fraction] : forms.losses)
    add("Control", name, {{"Species", species}, {"From", time}, {"Fraction", fraction}});
  for (const auto& [species, time, count, at] : forms.gains)
    add("Release", "", {{"Species", species}, {"Time", time}, {"Count", count}, {"At", at}});
  for (const auto& [name, species, inflow, loss, where] : forms.shore_fluxes)
    add("Shore", name,
        {{"Species", species}, {"Inflow", inflow}, {"Loss", loss}, {"Where", where}});
  for (const auto& [name, species, rate, scale, shape] : forms.kernels)
    add("Jump", name, {{"Species", species}, {"Rate", rate}, {"Scale", scale}, {"Kernel", shape}});
  return document;
}

void add_transition(const Transition& transition, const Place& place, Scenario& scenario) {
  Model& model = scenario.statement.model;
  if (model.transitions.empty())
    refuse(place,
           "this process adds a transition, and the model is written as rates. Write the model as "
           "`subsection Transitions`.");
  const model::ParsedTransition parsed =
      model::parse_transition({transition.formula, place}, model);
  if (parsed.change.adds.empty() || parsed.change.is_net)
    refuse(place, "a process must state its deaths as a Removal, so that the budget counts them.");
  for (const std::size_t s : parsed.change.adds)
    species_named({model.species[s].name, place}, scenario);
  if (parsed.change.actor)
    species_named({model.species[*parsed.change.actor].name, place}, scenario);
  model.transitions.push_back(transition);
  scenario.statement.transitions.push_back(parsed);
  const std::vector<std::string> rates = model::rate_formulas(model);
  for (std::size_t s = 0; s < rates.size(); ++s) model.species[s].rate = rates[s];
  // Rename a built-in model, because its published criteria no longer apply.
  if (model.name != "custom" && !model.name.ends_with(", extended")) model.name += ", extended";
  scenario.config.stated_model = std::make_shared<const Model>(model);
}

/// Adds the velocity to any drift that the species already has.
void add_drift(const Forms::Drift& drift, const Place& place, Scenario& scenario) {
  require(scenario.domain.kind, Form::movement, place);
  Movement& movement =
      movement_for(species_named({drift.species, place}, scenario), scenario.config);
  add_velocity({drift.east, place}, movement.drift[0]);
  if (scenario.domain.kind != DomainKind::interval)
    add_velocity({drift.north, place}, movement.drift[1]);
}

void read_user_process(const Process& process, const SectionReader& section, Scenario& scenario) {
  Process::Settings settings;
  for (const Key& key : process.keys)
    settings[key.name] = (key.fallback.empty() ? section.required(key.name, "...")
                                               : section.optional(key.name, key.fallback))
                             .value;
  const Place& place = section.place();
  const Forms forms = blame(place, [&] { return process.describe(settings); });

  if (scenario.domain.kind != DomainKind::point &&
      std::ranges::any_of(forms.gains, &std::string::empty, &Forms::Gain::at))
    refuse(place, "this process adds animals and does not say where. Give its Gain an `at`.");
  const Section typed = as_sections(forms, trim(section.kind() + " " + section.name()), place);
  Section resolved = typed;
  read_processes(ProcessInput::Order::usual, {&typed, resolved}, scenario);
  scenario.user_forms += to_text(typed);
  for (const Transition& transition : forms.transitions) {
    add_transition(transition, place, scenario);
    scenario.user_forms += transition.formula + "\n";
  }
  for (const Forms::Drift& drift : forms.drifts) {
    add_drift(drift, place, scenario);
    scenario.user_forms += fmt::format("{} {} {}\n", drift.species, drift.east, drift.north);
  }
  for (const auto& [species, coefficients, integral] : forms.weak_form_terms) {
    require(scenario.domain.kind, Form::weak_form_term, place);
    WeakFormTerm term{place, species_named({species, place}, scenario), {}, integral};
    scenario.user_forms += species + "\n";
    for (const std::string& text : coefficients) {
      term.coefficients.push_back({text, place});
      scenario.user_forms += text + "\n";
    }
    scenario.config.weak_form_terms.push_back(std::move(term));
  }
}

}  // namespace

}  // namespace skerry::processes

namespace skerry {

bool register_process(Process process) {
  if (!formula::is_identifier(process.section) || !process.describe)
    throw InputError(
        "a process needs a section name of one word, and a function that describes it.");
  const scenario::SectionRule rule{
      .kind = process.section, .name = "NAME", .summary = process.summary, .keys = process.keys};
  scenario::add_process_input(
      {rule, [process = std::move(process)](const scenario::SectionReader& section,
                                            scenario::Scenario& scenario) {
         processes::read_user_process(process, section, scenario);
       }});
  return true;
}

}  // namespace skerry
