#include "scenario/sections.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::scenario {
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
  // Classes on a point cost little.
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

}  // namespace

double round_class_width(double most, const Time& time) {
  most *= 1 + 1e-9;
  const double power = std::pow(10, std::floor(std::log10(most)));
  double width = power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
  if (time.step && *time.step < width) width = *time.step * std::floor(width / *time.step + 1e-9);
  return number({fmt::format("{:.14g}", width)});
}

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
    scenario.config.ages.push_back(std::move(ages));
  }
}

}  // namespace skerry::scenario
