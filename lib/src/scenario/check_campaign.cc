#include "scenario/capabilities.h"
#include "scenario/sections.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

void check_response(const Control& control, const RunConfig& config) {
  const Setting& after = control.response->after;
  std::vector<std::string> names;
  for (const Control& other : config.controls) names.push_back(other.name);
  look_up(after, names, "control");
  for (const Control& other : config.controls) {
    if (other.name != after.value) continue;
    if (other.kind == Control::Kind::quota || other.kind == Control::Kind::catches)
      refuse(after.place,
             "a response follows a Rate, a Fraction or traps. Name a control of that kind.");
    if (!config.chance.has_individuals(other.species) ||
        !config.chance.has_individuals(control.species))
      refuse(after.place,
             "a response follows the find of one animal, so it needs individuals. In `subsection "
             "Chance`, list the species of both controls in Species.");
  }
}

/// What a control remembers cannot be divided between densities and individuals.
void check_memory(std::size_t c, const RunConfig& config) {
  const Control& control = config.controls[c];
  if (!control.can_close() && !control.until && !control.response && control.doses == HUGE_VAL)
    return;
  const bool has_individuals = config.chance.has_individuals(control.species);
  if (has_individuals != config.chance.has_individuals(config.controls[config.lead_of(c)].species))
    refuse(
        control.place,
        "these species share the control's traps, bait or stopping rule. Simulate all of them as "
        "individuals, or none.");
  // Traps that fill are taken to be empty when the individuals begin.
  const bool remembers_long = control.until || control.response || control.doses < HUGE_VAL;
  const bool has_ended = !control.response && control.period.to <= config.chance.from;
  if (has_individuals && control.period.from < config.chance.from && !has_ended &&
      (remembers_long || (config.known_totals.empty() && control.last_recorded_catch == 0)))
    refuse(control.place,
           fmt::format("this control depends on its own past, so it cannot begin before the "
                       "individuals do, at {:g}. Give a later From, or an earlier Chance/From.",
                       config.chance.from));
}

}  // namespace

void check_campaign(const RunConfig& config) {
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const Control& control = config.controls[c];
    if (control.response) check_response(control, config);
    check_memory(c, config);
    if (!control.removes && config.methods[*control.method].become_shy != 0)
      refuse(control.place,
             "an animal becomes shy when it escapes a removal, and this control removes none. Give "
             "it a Method without Become shy.");
    if (config.ages_of(control.species) && (config.has_traits(control) || control.has_swath()))
      require(Engine::cohorts, Form::traits, control.place);
  }
  if (std::cmp_greater(std::ranges::count_if(config.methods, &Method::has_traits), limits::methods))
    refuse(config.place, fmt::format("more than {} methods have a Variation, a Never or a Become "
                                     "shy. Give controls of one kind the same Method.",
                                     limits::methods));
}

}  // namespace skerry::scenario
