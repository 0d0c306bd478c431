#include <skerry/formula/binding.h>
#include <skerry/formula/program.h>
#include <skerry/scenario/sections.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

/// The most by which Mortality falls within a hundredth of Oldest, as far as that is known before
/// the run: at the origin, with no animals, and in the first year.
double steepest_fall(const Ages& ages, const Scenario& scenario) {
  constexpr int samples = 2000;
  const model::Statement statement = scenario.statement_on(true);
  std::vector<Zone> zones = scenario.zones;
  zones.emplace_back();
  double steepest = 0;
  for (const Zone& zone : zones) {
    formula::Graph typed;
    formula::Graph bound;
    formula::Expression rate;
    try {
      rate = model::Symbols(typed, statement, zone.parameters, zone.name.value)
                 .response(ages.mortality);
      rate = formula::Binding(typed, {}, bound)(rate);
    } catch (const InputError&) {
      continue;  // it is refused later, unless only other zones use it
    }
    std::vector<formula::Expression> inputs =
        formula::variables_in({&rate, 1}, formula::on_position);
    std::ranges::copy(formula::variables_in({&rate, 1}, formula::on_state),
                      std::back_inserter(inputs));
    inputs.push_back(bound.variable("#age", formula::on_state, true));
    rate = substitute(rate, {{bound.variable("age", formula::on_age, true), inputs.back()}});
    formula::Program program({&rate, 1}, inputs);
    std::vector<double> values(inputs.size());
    std::vector<double> scratch;
    for (int month = 0; month < (program.varies_in_time() ? 12 : 1); ++month) {
      program.set_time((month + 0.5) / 12);
      std::vector<double> by_age;
      for (int k = 0; k < samples; ++k) {
        values.back() = ages.oldest * (k + 0.01) / samples;
        program.run_point<double>(values, {}, scratch);
        by_age.push_back(scratch.front());
        steepest = std::fmax(steepest, by_age[std::max(k - samples / 100, 0)] - by_age.back());
      }
    }
  }
  return steepest;
}

/// A round number, so that seasons and usual steps fit it; and whole fixed steps, if they are
/// shorter. Classes on a point cost little. accuracy/age_classes.h has the error of a fall.
double usual_width(const Ages& ages, const Scenario& scenario) {
  const Protocol& protocol = scenario.protocol;
  const bool on_point = protocol.domain == DomainKind::point;
  const double most = (1 + 1e-9) * std::clamp(0.2 / steepest_fall(ages, scenario),
                                              ages.oldest / (on_point ? 2500 : 500),
                                              ages.oldest / (on_point ? 500 : 100));
  const double power = std::pow(10, std::floor(std::log10(most)));
  const double width = power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
  const double step = protocol.time.step.value_or(HUGE_VAL);
  return step < width ? step * std::floor(width / step + 1e-9) : width;
}

void read_classes(const SectionReader& section, const Scenario& scenario, Ages& ages) {
  const Protocol& protocol = scenario.protocol;
  ages.oldest = positive_number(section.required("Oldest", "50"));
  ages.has_cohorts =
      look_up_keyword(section.optional("Ageing", "cohorts"), {"cohorts", "stages"}, "way") == 0;
  const Setting width =
      ages.has_cohorts
          ? section.optional("Class width", fmt::format("{:.14g}", usual_width(ages, scenario)))
          : section.required("Class width", fmt::format("{:g}", ages.oldest));
  ages.width = positive_number(width);
  if (ages.width > ages.oldest * (1 + 1e-9))
    refuse(width.place, "a class cannot be wider than Oldest. Give a shorter time.");
  if (ages.oldest / ages.width > limits::age_classes) {
    refuse(width.place, fmt::format("this makes more than {:g} classes. Give a longer time.",
                                    limits::age_classes));
  }
  if (ages.has_cohorts && protocol.time.end / ages.width > limits::point_records) {
    refuse(width.place,
           fmt::format("more than {:g} cohorts would be born in the run. Give a longer time.",
                       limits::point_records));
  }
  if (!ages.has_cohorts &&
      static_cast<double>(ages.classes()) * ages.width > ages.oldest * (1 + 1e-9))
    refuse(width.place,
           "with stages, Oldest must be a whole number of classes. Change one of them.");
}

}  // namespace

void read_ages(const SectionReader& document, Scenario& scenario) {
  for (const SectionReader& section : document.sections()) {
    if (section.kind() != "Ages") continue;
    Ages ages{species_of_title(section, scenario), section.place()};

    ages.fertility = section.optional("Fertility", "0");
    ages.mortality = section.optional("Mortality", "0");
    ages.distribution = section.optional("Distribution");
    read_classes(section, scenario, ages);
    for (const Entry& entry : section.entries()) {
      if (entry.key == "Group")
        ages.groups.push_back({species_or_group_named({entry.name}, scenario), entry.setting});
    }
    scenario.protocol.ages.push_back(std::move(ages));
  }
}

}  // namespace skerry::scenario
