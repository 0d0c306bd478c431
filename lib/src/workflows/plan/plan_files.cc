#include "workflows/plan/plan_files.h"

#include <skerry/support/version.h>
#include "output/field_files.h"
#include "support/table.h"
#include "support/text.h"
#include "workflows/plan/individuals.h"
#include "workflows/plan/scenarios.h"

#include <fmt/format.h>

namespace skerry::workflows::planning {
namespace {

using By = scenario::Choice::By;

std::string period_text(const Calendar& calendar, double from, double to) {
  return fmt::format("{},{},{},{}", solver::tidy(from), solver::tidy(to), calendar.day_of(from),
                     calendar.day_of(to));
}

/// The text of schedule.csv. Each piece has a row for all the land and, if the choice varies by
/// zone or place, a row for each zone.
std::string schedule_file(const PlanningContext& context, const Plan& plan) {
  const fem::Discretisation& space = context.question.mesh().discrete_space->space;
  std::string text = "choice,piece,from,to,from_date,to_date,zone,value,min,max\n";
  for (const DecisionVariable& variable : context.choices.variables) {
    for (std::size_t piece = 0; piece < variable.pieces; ++piece) {
      const auto add = [&](const std::string& zone, double mean, double least, double most) {
        text += fmt::format("{},{},{},{},{:.7g},{:.7g},{:.7g}\n", csv_text(variable.name.value),
                            piece + 1,
                            period_text(context.question.scenario().statement.calendar,
                                        variable.border(piece), variable.border(piece + 1)),
                            csv_text(zone), mean, least, most);
      };
      const std::span<const double> values = variable.of(plan, piece);
      add("all", variable.mean(plan, piece), std::ranges::min(values), std::ranges::max(values));
      for (std::size_t place = 0; place < variable.zones.size(); ++place)
        add(space.part.zones[variable.zone_ids[place]].name, values[place], values[place],
            values[place]);
      if (!variable.lattice || space.shares.size() == 1) continue;
      const solver::Field field = variable.at_nodes(plan, piece, space);
      for (std::size_t z = 0; z < space.shares.size(); ++z) {
        double sum = 0;
        for (const auto& [node, mass] : space.shares[z]) sum += mass * field[node];
        const auto [least, most] = std::ranges::minmax(
            space.shares[z], {}, [&](const fem::Share& share) { return field[share.node]; });
        add(space.part.zones[z].name, sum / space.zone_areas[z], field[least.node],
            field[most.node]);
      }
    }
  }
  return text;
}

std::string costs_file(const Scored& own) {
  const PlanEvaluator& evaluator = own.evaluator;
  std::string text = "from,to,from_date,to_date,cost\n";
  for (std::size_t f = first_year_figure; f < own.figures.size(); ++f) {
    const double from = static_cast<double>(f - first_year_figure) * evaluator.year();
    text += fmt::format(
        "{},{}\n",
        period_text(evaluator.compiled->scenario().statement.calendar, from,
                    std::min(from + evaluator.year(), evaluator.compiled->config().time.end)),
        own.figures[f]);
  }
  return text;
}

/// The text of budgets.csv, sorted by cost. A plan for another budget is left out if it does no
/// better than a cheaper plan.
std::string budgets_file(const Objective& objective, const Assessment& assessment) {
  std::vector<std::pair<const FunctionalValues*, std::string>> rows = {
      {&assessment.idle.figures, "no action"}, {&assessment.own.figures, "chosen"}};
  for (const FunctionalValues& figures : assessment.other_budgets)
    rows.emplace_back(&figures, "other");
  std::ranges::stable_sort(rows, {}, [](const auto& row) { return (*row.first)[cost_figure]; });
  std::string text = "plan,cost,objective\n";
  double best = HUGE_VAL;
  for (const auto& [figures, name] : rows) {
    const double loss = objective.loss((*figures)[outcome_figure]) / objective.gain_unit;
    if (loss < best - 1e-6 || name != "other")
      text += fmt::format("{},{},{}\n", name, (*figures)[cost_figure],
                          outcome_of(assessment.own.evaluator.goal(), (*figures)[outcome_figure]));
    best = std::min(best, loss);
  }
  return text;
}

void write_maps(const setup::CompiledScenario& compiled, const DecisionVariable& variable,
                const Plan& plan, output::Folder& folder) {
  const fem::Discretisation& space = compiled.mesh().discrete_space->space;
  std::vector<std::string> names;
  std::vector<solver::Field> fields;
  for (std::size_t piece = 0; piece < variable.pieces; ++piece) {
    names.push_back(fmt::format("{}_{}", variable.name.value, piece + 1));
    fields.push_back(variable.at_nodes(plan, piece, space));
  }
  output::FieldFiles files(space, folder.path(), &folder,
                           output::geotiff_grid(space, compiled.config().output.pixel_size));
  files.write_vtu("maps/" + variable.name.value, names, fields);
  if (space.part.dimension == 2)
    files.write_geotiff("maps/" + variable.name.value + ".tif", names, fields);
}

Json variable_json(const DecisionVariable& variable, const Plan& plan) {
  Json entry = {
      {"by", std::array{"land", "zone", "place"}.at(static_cast<std::size_t>(variable.by))},
      {"from", variable.period.from},
      {"to", variable.period.to},
      {"range", {variable.low, variable.high}},
      {"mean", variable.mean(plan)},
      {"values", Json::array()},
      {"by_differences",
       variable.is_smooth() && variable.approach.method == DerivativeMethod::differences}};
  for (std::size_t piece = 0; piece < variable.pieces; ++piece) {
    entry["values"].push_back(variable.mean(plan, piece));
    for (std::size_t place = 0; place < variable.zones.size(); ++place)
      entry["zones"][variable.zones[place]].push_back(variable.of(plan, piece)[place]);
  }
  if (variable.lattice) entry["spacing"] = variable.lattice->grid.pixel;
  return entry;
}

std::string subject_of(const scenario::Goal& goal, const setup::CompiledScenario& compiled) {
  if (goal.eradicated)
    return "the chance of eradicating " + compiled.config().model().species[*goal.eradicated].name +
           where_eradicated(compiled);
  const std::string text = squeeze(goal.outcome.value);
  const std::vector<Species>& all = compiled.config().model().species;
  const auto species = std::ranges::find(all, text, &Species::name);
  const std::string name = species == all.end() ? quote(text)
                           : species->meaning == text
                               ? text
                               : fmt::format("{} ({})", species->meaning, text);
  return goal.is_throughout ? fmt::format("the total of {}, {}summed over the run,", name,
                                          goal.discount > 0 ? "discounted and " : "")
                            : fmt::format("the total of {} at the end", name);
}

}  // namespace

std::vector<std::string> plan_file_names(const Choices& choices) {
  std::vector<std::string> names = {"plan.json",    "plan.prm",  "scenario.prm",
                                    "schedule.csv", "costs.csv", "budgets.csv"};
  for (const DecisionVariable& variable : choices.variables) {
    if (variable.by != By::land)
      names.insert(names.end(), {"maps/" + variable.name.value + ".vtu",
                                 "maps/" + variable.name.value + ".tif"});
    if (variable.lattice) names.push_back(lattice_file(variable));
  }
  return names;
}

Json write_plan_files(const PlanningContext& context, const Found& found,
                      const Assessment& assessment, output::Folder& folder) {
  const setup::CompiledScenario& compiled = context.question;
  const scenario::Goal& goal = *compiled.scenario().planning.goal;
  folder.write("schedule.csv", schedule_file(context, assessment.plan));
  folder.write("costs.csv", costs_file(assessment.own));
  folder.write("budgets.csv", budgets_file(found.objective, assessment));
  Json plan = {{"format_version", 1}, {"skerry_version", version()}};
  plan.update(assessment.own.json());
  plan["goal"] = {
      {"subject", subject_of(goal, compiled)},
      {"formula", goal.outcome.value},
      {"maximises", goal.maximises},
      {"is_chance", goal.eradicated.has_value()},
      {"budget", goal.budget},
      {"species",
       goal.eradicated ? Json(compiled.config().model().species[*goal.eradicated].name) : Json()},
      {"yearly_budget", goal.yearly_budget},
      {"person_days", goal.person_days},
      {"discount", goal.discount},
      {"target", goal.target.value_or(NAN)}};
  plan["reached"] = !goal.target
                        ? Json()
                        : Json(found.objective.loss(assessment.own.figures[outcome_figure]) <=
                               found.objective.loss(figure_of(goal, *goal.target)) +
                                   1e-9 * found.objective.gain_unit);
  plan["no_action"] = assessment.idle.json();
  plan["even"] = assessment.even ? assessment.even->json() : Json();
  for (const DecisionVariable& variable : context.choices.variables) {
    plan["choices"][variable.name.value] = variable_json(variable, assessment.plan);
    if (variable.by != By::land) write_maps(compiled, variable, assessment.plan, folder);
  }
  plan["posterior"] =
      !compiled.scenario().fit_input.posterior || goal.is_simulated
          ? Json()
          : Json{{"seen", context.fine->draws.size()},
                 {"unseen", context.validation->draws.size()},
                 {"objective_seen", assessment.own.simulated
                                        ? NAN
                                        : outcome_of(goal, found.best.figures[outcome_figure])}};
  if (const auto& posterior = compiled.scenario().fit_input.posterior;
      posterior && posterior->today)
    plan["today"] = {{"time", *posterior->today},
                     {"text", compiled.scenario().statement.calendar.text_of(*posterior->today)}};
  plan["search"] = {{"starts", found.starts},
                    {"starts_at_best", found.starts_at_best},
                    {"converged", found.has_converged},
                    {"last_gain", found.last_gain},
                    {"exhaustive", found.is_exhaustive},
                    {"numbers", context.choices.size},
                    {"step", context.fine->step.value_or(NAN)},
                    {"rough_step", context.coarse->step.value_or(NAN)},
                    {"rough_nodes", context.coarse->compiled->zoned().mesh.nodes.size()},
                    {"gradient_error", found.gradient_error},
                    {"seed", context.options.seed}};
  const mesh::Mesh& mesh = compiled.zoned().mesh;
  plan["dimension"] = mesh.dimension;
  plan["metres_per_unit"] = mesh.crs ? mesh.crs->unit_in_metres() : NAN;
  return plan;
}

}  // namespace skerry::workflows::planning
