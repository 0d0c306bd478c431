#include "scenario/capabilities.h"

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

struct Refusal {
  Engine engine;
  Form form;
  const char* reason_and_remedy;
};

constexpr const char* traps_need_map =
    "traps need a map with two dimensions. Give the Rate at which they catch.";
constexpr const char* survey_needs_map =
    "a survey needs a map with two dimensions. Remove this section.";
constexpr const char* tracks_need_map = "tracks need a map with two dimensions. Remove them.";
constexpr const char* layout_needs_mesh =
    "each rank lays this out on the whole mesh. Run without --prepare.";
constexpr const char* term_needs_map =
    "a term of the weak form needs a map with two dimensions. Remove this section.";

constexpr std::array refusals = std::to_array<Refusal>({
    {Engine::point, Form::traps, traps_need_map},
    {Engine::point, Form::survey, survey_needs_map},
    {Engine::point, Form::movement,
     "on a point there is nowhere to go. Remove this directed movement."},
    {Engine::point, Form::shore,
     "a point has no shore. Remove this; a custom model can have arrivals in its rates."},
    {Engine::point, Form::fence, "a point has no room for a fence. Remove it."},
    {Engine::point, Form::weak_form_term, term_needs_map},
    {Engine::point, Form::kernel, "on a point there is nowhere to go. Remove these jumps."},
    {Engine::interval, Form::traps, traps_need_map},
    {Engine::interval, Form::survey, survey_needs_map},
    {Engine::interval, Form::weak_form_term, term_needs_map},
    {Engine::point, Form::tracks, tracks_need_map},
    {Engine::interval, Form::tracks, tracks_need_map},
    {Engine::individuals, Form::age_classes,
     "individuals have exact ages, which only their Fertility, Mortality and a control's Rate may "
     "use. Leave the species a density, or write its stages as species of their own."},
    {Engine::cohorts, Form::traits,
     "a species with Ages cannot also be divided by its traits or by a swath. Write its stages as "
     "species of their own, as the model juveniles-adults does."},
    {Engine::prepared_run, Form::tracks, layout_needs_mesh},
    {Engine::prepared_run, Form::spacing, layout_needs_mesh},
    {Engine::prepared_run, Form::weak_form_term,
     "each rank assembles this term on the whole mesh. Run without --prepare."},
    {Engine::prepared_run, Form::kernel,
     "jumps reach over the whole map, so each rank needs the whole mesh to set them up. Run "
     "without --prepare."},
    {Engine::analysis, Form::weak_form_term,
     "the analysis of patterns and wave speeds knows only plain diffusion. Run the scenario "
     "instead."},
    {Engine::continuation, Form::ages,
     "bifurcations are those of equilibria, which are not sought with Ages. Use `skerry sweep`."},
    {Engine::sparse_matrix, Form::kernel,
     "this species jumps, so its movement is not a sparse matrix. Ask for another species."},
});

}  // namespace

void require(Engine engine, Form form, const Place& place) {
  for (const Refusal& refusal : refusals) {
    if (refusal.engine == engine && refusal.form == form) refuse(place, refusal.reason_and_remedy);
  }
}

void require(DomainKind domain, Form form, const Place& place) {
  if (domain == DomainKind::point) require(Engine::point, form, place);
  if (domain == DomainKind::interval) require(Engine::interval, form, place);
}

void require(Engine engine, const RunConfig& config, std::optional<std::size_t> species) {
  const auto require_each = [&](const auto& entries, Form form) {
    for (const auto& entry : entries) {
      if (entry.species == species.value_or(entry.species)) require(engine, form, entry.place);
    }
  };
  require_each(config.ages, Form::ages);
  require_each(config.weak_form_terms, Form::weak_form_term);
  require_each(config.jumps, Form::kernel);
  for (const Control& control : config.controls) {
    if (control.tracks) require(engine, Form::tracks, control.place);
    if (control.spacing != 0) require(engine, Form::spacing, control.place);
  }
}

std::string capabilities_reference() {
  constexpr std::array forms = {"traps",
                                "`Survey`",
                                "`Ages`",
                                "`Movement`",
                                "`Shore`",
                                "`Fence`",
                                "a term of the weak form",
                                "`Jump`",
                                "`Tracks`",
                                "`Spacing`",
                                "`Variation`, `Never`, `Become shy` or a `Swath`",
                                "a `Group`, `Ageing = stages`, or movement that depends on `age`"};
  constexpr std::array engines = {
      "`Shape = point`",  "`Shape = interval`",       "individuals",       "`skerry run --prepare`",
      "`skerry analyse`", "`skerry analyse --along`", "`Space::movement`", "a species with `Ages`"};
  std::string text = "| this | cannot have | message |\n|---|---|---|\n";
  for (const auto& [engine, form, reason] : refusals)
    text += fmt::format("| {} | {} | {} |\n", engines.at(static_cast<std::size_t>(engine)),
                        forms.at(static_cast<std::size_t>(form)), reason);
  return text;
}

}  // namespace skerry::scenario
