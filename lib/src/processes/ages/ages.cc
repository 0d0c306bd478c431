// Ages: McKendrick's equation ∂n/∂t + ∂n/∂a = -Mortality n, with the births ∫ Fertility n da at
// age 0. Its form is a chain of local transitions between age classes.
#include "processes/process.h"
#include "solver/totals.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::processes {
namespace {

void read_classes(const SectionReader& section, const Scenario& scenario, Ages& ages) {
  const RunConfig& config = scenario.config;
  ages.oldest = positive_number(section.required("Oldest", "50"));
  ages.has_cohorts =
      look_up_keyword(section.optional("Ageing", "cohorts"), {"cohorts", "stages"}, "way") == 0;
  const Setting width = ages.has_cohorts
                            ? section.optional("Class width", "auto")
                            : section.required("Class width", fmt::format("{:g}", ages.oldest));
  ages.has_automatic_width = ages.has_cohorts && lower_case(width.value) == "auto";
  // A well-mixed domain can afford more classes.
  const double widest = ages.oldest / (config.domain == DomainKind::point ? 500 : 100);
  ages.width =
      ages.has_automatic_width ? round_class_width(widest, config.time) : positive_number(width);
  if (ages.width > ages.oldest * (1 + 1e-9))
    refuse(width.place, "a class cannot be wider than Oldest. Give a shorter time.");
  if (ages.oldest / ages.width > limits::age_classes) {
    refuse(width.place, fmt::format("this makes more than {:g} classes. Give a longer time.",
                                    limits::age_classes));
  }
  if (ages.has_cohorts && config.time.end / ages.width > limits::point_records) {
    refuse(width.place,
           fmt::format("more than {:g} cohorts would be born in the run. Give a longer time.",
                       limits::point_records));
  }
  if (!ages.has_cohorts &&
      static_cast<double>(ages.classes()) * ages.width > ages.oldest * (1 + 1e-9))
    refuse(width.place,
           "with stages, Oldest must be a whole number of classes. Change one of them.");
}

/// read_equations() has already appended the age groups to the species.
void read_ages(const SectionReader& section, Scenario& scenario) {
  Ages ages{species_of_title(section, scenario), section.place()};
  ages.fertility = section.optional("Fertility", "0");
  ages.mortality = section.optional("Mortality", "0");
  ages.distribution = section.optional("Distribution");
  read_classes(section, scenario, ages);
  for (const Entry& entry : section.entries()) {
    if (entry.key == "Group")
      ages.groups.push_back({species_or_group_named({entry.name}, scenario), entry.setting});
  }
  scenario.config.ages.push_back(std::move(ages));
}

/// Returns the table of the number of animals by zone and age.
output::Table ages_table(const solver::DiscreteProblem& problem, const output::Census& /*census*/) {
  std::vector<std::string> zones = problem.space->part.zone_names();
  zones.emplace_back("all");
  const std::size_t first = zones.size() == 2 ? 1 : 0;  // a single zone would only repeat "all"
  output::Table table{"ages", {"zone", "species"}, {"age", "total"}};
  for (const solver::AgeStructure& ages : problem.ages) {
    for (std::size_t z = first; z < zones.size(); ++z)
      table.labels.insert(table.labels.end(), solver::reported_ages(ages.rule).size(),
                          {zones[z], problem.config.model().species[ages.rule.species].name});
  }
  table.add_numbers = [&problem, first](const solver::State& state, std::vector<double>& numbers) {
    for (const solver::AgeStructure& ages : problem.ages) {
      const std::vector<double> starts = solver::reported_ages(ages.rule);
      const auto totals = solver::zone_totals(*problem.space, state.cohorts[ages.index]);
      std::vector sums(totals.front().size(), std::vector<double>(starts.size()));
      for (std::size_t k = 0; k < totals.size(); ++k) {
        for (const auto& [band, share] : ages.overlaps(k, ages.at(state.time), starts)) {
          for (std::size_t z = first; z < sums.size(); ++z)
            sums[z][band] += share * totals[k][z].sum;
        }
      }
      for (std::size_t z = first; z < sums.size(); ++z) {
        for (std::size_t band = 0; band < starts.size(); ++band)
          numbers.insert(numbers.end(), {starts[band], sums[z][band]});
      }
    }
  };
  return table;
}

}  // namespace

Definition ages_process() {
  using enum Key::Quantity;
  const SectionRule rule{
      .kind = "Ages",
      .name = "SPECIES",
      .summary =
          "Gives a species an age structure. Its name then stands for its total over all ages. The "
          "model's own rate applies on top, to all ages alike, so leave out of it the births and "
          "deaths that you give here.",
      .keys = {
          {"Oldest",
           "Animals that are older than this live on, with the rates that hold just above this "
           "age.",
           "", duration},
          {"Fertility",
           "The young of each animal in a year. It is a formula of `age`, place, time, parameters "
           "and densities.",
           "0"},
          {"Mortality", "The death rate, as a formula of the same variables.", "0"},
          {"Class width",
           "The width of an age class, and the longest time step. By default it is about "
           "`Oldest`/100, or `Oldest`/500 on a point, and is narrowed until the totals no longer "
           "depend on it.",
           "auto", duration},
          {"Ageing",
           "`cohorts`: animals age exactly. `stages`: they pass to the next class at the rate "
           "1/`Class width`.",
           "cohorts"},
          {"Distribution",
           "The age distribution of animals whose ages are not given: those at the start, in an "
           "`Inflow`, and in a `Release` with no `Age`. It is a formula of `age`, which need not "
           "be normalised.",
           "the stable one"},
          {"Group NAME",
           "Defines an age group, as the weight of an animal of each `age`; for example `age < 1`. "
           "Formulas can use its name like that of a species, and the results list it."}}};
  return {ProcessInput{rule, read_ages, ProcessInput::Order::first},
          {},
          {.is_present = [](const RunConfig& config) { return !config.ages.empty(); },
           .table = ages_table}};
}

}  // namespace skerry::processes
