#include "formula/parser.h"
#include "scenario/sections.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <regex>

namespace skerry::scenario {
namespace {

/// Reads the Choice's name, and its Range or Options.
Choice read_range(const SectionReader& section, const Calendar& calendar) {
  Choice choice{{section.name(), section.place()}};
  if (section.name().empty())
    refuse(section.place(), "name the parameter, as in `subsection Choice effort`.");
  const Entry& entry = section.exactly_one({"Range", "Options"});
  choice.range = entry.setting.place;
  std::vector<double> numbers;
  for (const Setting& item : items_of(entry.setting)) {
    const std::string word = lower_case(item.value);
    choice.is_date = choice.is_date || (!to_number(word) && to_date(word));
    numbers.push_back(word == "yes" ? 1 : word == "no" ? 0 : calendar.time(item));
  }
  if (entry.key == "Options") {
    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    if (numbers.size() < 2)
      refuse(choice.range, "there is nothing to choose from. Give two or more, as in `no, yes`.");
    choice.options = numbers;
  } else if (numbers.size() != 2) {
    refuse(choice.range, "give the two ends with a comma between them, as in `0, 10`.");
  } else if (!(numbers[0] < numbers[1])) {
    refuse(choice.range, "this range is empty. Give a lower end, and then a higher one.");
  } else if (lower_case(entry.setting.value).find("yes") != std::string::npos) {
    refuse(choice.range,
           "a range has all the numbers between its ends. Write `set Options = no, yes`.");
  }
  choice.low = numbers.front();
  choice.high = numbers.back();
  return choice;
}

void read_period(const SectionReader& section, const Scenario& scenario, Choice& choice) {
  const Calendar& calendar = scenario.statement.calendar;
  const double end = scenario.config.time.end;
  const Setting from = section.optional("From", "0");
  const Setting to = section.optional("To");
  const bool has_end = !to.value.empty() && lower_case(to.value) != "never";
  choice.period = {calendar.time_in_run(from), has_end ? calendar.time(to) : end};
  if (choice.period.to > end * (1 + 1e-12))
    refuse(
        to.place,
        fmt::format("the run ends before this, at {:g}. Give an earlier To, or a later End.", end));
  if (!(choice.period.from < choice.period.to))
    refuse((has_end ? to : from).place,
           fmt::format("the period from {:g} to {:g} is empty. Give an earlier From.",
                       choice.period.from, choice.period.to));
  choice.is_always = choice.period.from == 0 && choice.period.to >= end;
  choice.pieces = whole_number(section.optional("Pieces", "1"), 1, limits::pieces);
}

void refuse_other_roles(const Choice& choice, const Scenario& scenario) {
  const std::string& name = choice.name.value;
  const FitInput& fit_input = scenario.fit_input;
  if (std::ranges::any_of(fit_input.unknowns,
                          [&](const Unknown& other) { return other.name.value == name; }) ||
      (fit_input.posterior && std::ranges::count(fit_input.posterior->names, name) > 0))
    refuse(choice.name.place,
           "this parameter is fitted too. Give what is chosen a parameter of its own.");
  if (std::ranges::any_of(scenario.config.chance.years, [&](const Chance::Yearly& other) {
        return other.parameter.value == name;
      }))
    refuse(choice.name.place,
           "Years draws this parameter anew. Give what is chosen a parameter of its own.");
}

Choice read_choice(const SectionReader& section, Scenario& scenario) {
  Choice choice = read_range(section, scenario.statement.calendar);
  const Setting& own = parameter_named(choice.name, scenario);
  if (!to_number(own.value) && !to_date(own.value))
    refuse(own.place,
           "a Choice takes the place of this formula. Give one number here, or choose a "
           "parameter that the formula is made of.");
  choice.usual = scenario.statement.calendar.time(own);
  refuse_other_roles(choice, scenario);
  read_period(section, scenario, choice);
  const Setting by = section.optional("By", "land");
  choice.by = static_cast<Choice::By>(look_up_keyword(by, {"land", "zone", "place"}, "division"));
  if (choice.by != Choice::By::land && choice.name.value.find('/') != std::string::npos)
    refuse(by.place, "a zone's own value is one for all of that zone. Remove this.");
  if (choice.by == Choice::By::place && !choice.options.empty())
    refuse(by.place, "a map is smooth, so it needs a Range. For Options, write `set By = zone`.");
  if (choice.by != Choice::By::place) {
    section.forbid("Spacing", "this is for a map. Write `set By = place`, or remove it.");
  } else if (const Setting spacing = section.optional("Spacing", "auto");
             lower_case(spacing.value) != "auto") {
    positive_number(spacing);
    choice.spacing = spacing;
  }
  if (scenario.domain.kind == DomainKind::point) choice.by = Choice::By::land;
  return choice;
}

void read_outcome(const SectionReader& section, const Scenario& scenario, Goal& goal) {
  const Entry& aim = section.exactly_one({"Maximise", "Minimise"});
  goal.outcome = aim.setting;
  goal.maximises = aim.key == "Maximise";
  const Setting when = section.optional("When", "end");
  goal.is_throughout = look_up_keyword(when, {"end", "throughout"}, "time") == 1;
  static const std::regex call(R"(\beradication ?\( ?(\w*) ?\))");
  const std::string text = squeeze(goal.outcome.value);
  std::smatch found;
  if (!std::regex_search(text, found, call)) return;
  if (found.str() != text)
    refuse(goal.outcome.place,
           "eradication(...) must stand alone. For the least cost of a stated "
           "chance, add a line such as `set Target = 0.95`.");
  goal.eradicated = species_named({found.str(1), goal.outcome.place}, scenario);
  if (!scenario.config.chance.has_individuals(*goal.eradicated))
    refuse(goal.outcome.place,
           fmt::format("only individuals have a chance of being eradicated. In `subsection "
                       "Chance`, add `set Species = {}`.",
                       found.str(1)));
  if (goal.is_throughout)
    refuse(when.place, "the chance of eradication is that at the End. Remove this.");
}

double limit_of(const Setting& setting) {
  return lower_case(setting.value) == "none" ? HUGE_VAL : non_negative_number(setting);
}

Goal read_goal(const SectionReader& section, const Scenario& scenario) {
  Goal goal{section.place()};
  read_outcome(section, scenario, goal);
  goal.spending = section.optional("Spending");
  goal.budget = limit_of(section.optional("Budget", "none"));
  if (const Setting spent = section.optional("Spent"); !spent.value.empty()) {
    goal.budget -= non_negative_number(spent);
    if (goal.budget < 0) refuse(spent.place, "this is more than the Budget. Correct one of them.");
  }
  if (const Setting labour = section.optional("Person-days"); !labour.value.empty())
    goal.person_days = limit_of(labour);
  const RunConfig& config = scenario.config;
  goal.is_simulated =
      goal.eradicated && (!config.has_plain_controls() || config.chance.females < 1 ||
                          config.ages_of(*goal.eradicated) || config.has_uncertain_devices());
  if (goal.is_simulated)
    section.forbid("Spending",
                   "this campaign is scored by its replicates, which count only the costs of its "
                   "controls and fences. Give the cost there.");
  const Setting yearly = section.optional("Yearly budget", "none");
  goal.yearly_budget = limit_of(yearly);
  if (goal.yearly_budget < HUGE_VAL &&
      scenario.config.time.end > limits::capped_years * scenario.statement.calendar.year())
    refuse(yearly.place,
           fmt::format("the run has over {:g} years. Check Time/Unit, or remove this.",
                       limits::capped_years));
  const Setting discount = section.optional("Discount", "0");
  goal.discount = non_negative_number(discount);
  if (goal.discount >= 1) refuse(discount.place, "this is 100% a year or more. Write 3% as 0.03.");
  if (const Setting target = section.optional("Target"); !target.value.empty()) {
    goal.target = number(target);
    if (goal.eradicated && !(*goal.target > 0 && *goal.target < 1))
      refuse(target.place, "give a chance above 0 and below 1. Write 95% as 0.95.");
  }
  goal.draws = whole_number(
      section.optional("Draws", scenario.domain.kind == DomainKind::point ? "32" : "8"), 1, 1000);
  return goal;
}

}  // namespace

std::string value_without_choice(const SectionReader& section, const Calendar& calendar) {
  const Choice choice = read_range(section, calendar);
  return fmt::to_string(choice.options.empty() ? std::clamp(0.0, choice.low, choice.high)
                                               : choice.low);
}

void read_planning(const SectionReader& document, Scenario& scenario) {
  for (const SectionReader& section : document.sections()) {
    if (section.kind() == "Choice")
      scenario.planning.choices.push_back(read_choice(section, scenario));
    if (section.kind() == "Goal") scenario.planning.goal = read_goal(section, scenario);
  }
}

}  // namespace skerry::scenario
