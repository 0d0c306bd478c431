#include <skerry/study/planning/plan_files.h>

#include <skerry/output/field_files.h>
#include <skerry/study/planning/scenarios.h>
#include <skerry/support/table.h>
#include <skerry/support/text.h>
#include <skerry/support/version.h>

#include <fmt/format.h>

namespace skerry::study::planning {
namespace {

using By = scenario::Choice::By;

std::string period_text(const Calendar& calendar, double from, double to) {
  return fmt::format("{},{},{},{}", solver::tidy(from), solver::tidy(to), calendar.day_of(from),
                     calendar.day_of(to));
}

/// Each piece has a row for all the land, and if it differs by place one for each zone.
std::string schedule_file(const Workshop& workshop, const Plan& plan) {
  const fem::Discretisation& space = workshop.question.mesh().network->space;
  std::string text = "choice,piece,from,to,from_date,to_date,zone,value,min,max\n";
  for (const Dial& dial : workshop.choices.dials) {
    for (std::size_t piece = 0; piece < dial.pieces; ++piece) {
      const auto add = [&](const std::string& zone, double mean, double least, double most) {
        text +=
            fmt::format("{},{},{},{},{:.7g},{:.7g},{:.7g}\n", csv_text(dial.name.value), piece + 1,
                        period_text(workshop.question.scenario().statement.calendar,
                                    dial.border(piece), dial.border(piece + 1)),
                        csv_text(zone), mean, least, most);
      };
      const std::span<const double> values = dial.of(plan, piece);
      add("all", dial.mean(plan, piece), std::ranges::min(values), std::ranges::max(values));
      for (std::size_t place = 0; place < dial.zones.size(); ++place)
        add(space.part.zones[dial.zone_ids[place]].name, values[place], values[place],
            values[place]);
      if (!dial.lattice || space.shares.size() == 1) continue;
      const solver::Field field = dial.at_nodes(plan, piece, space);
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
  const Appraiser& appraiser = own.appraiser;
  std::string text = "from,to,from_date,to_date,cost\n";
  for (std::size_t f = first_year_figure; f < own.figures.size(); ++f) {
    const double from = static_cast<double>(f - first_year_figure) * appraiser.year();
    text += fmt::format(
        "{},{}\n",
        period_text(appraiser.setup->scenario().statement.calendar, from,
                    std::min(from + appraiser.year(), appraiser.setup->protocol().time.end)),
        own.figures[f]);
  }
  return text;
}

/// By cost. A plan that does no better than a cheaper one is left out, unless it is the one chosen.
std::string budgets_file(const Aim& aim, const Verdict& verdict) {
  std::vector<std::pair<const Figures*, std::string>> rows = {{&verdict.idle.figures, "no action"},
                                                              {&verdict.own.figures, "chosen"}};
  for (const Figures& figures : verdict.other_budgets) rows.emplace_back(&figures, "other");
  std::ranges::stable_sort(rows, {}, [](const auto& row) { return (*row.first)[cost_figure]; });
  std::string text = "plan,cost,objective\n";
  double best = HUGE_VAL;
  for (const auto& [figures, name] : rows) {
    const double badness = aim.badness((*figures)[outcome_figure]) / aim.gain_unit;
    if (badness < best - 1e-6 || name != "other")
      text += fmt::format("{},{},{}\n", name, (*figures)[cost_figure],
                          outcome_of(verdict.own.appraiser.goal(), (*figures)[outcome_figure]));
    best = std::min(best, badness);
  }
  return text;
}

void write_maps(const Setup& setup, const Dial& dial, const Plan& plan, output::Folder& folder) {
  const fem::Discretisation& space = setup.mesh().network->space;
  std::vector<std::string> names;
  std::vector<solver::Field> fields;
  for (std::size_t piece = 0; piece < dial.pieces; ++piece) {
    names.push_back(fmt::format("{}_{}", dial.name.value, piece + 1));
    fields.push_back(dial.at_nodes(plan, piece, space));
  }
  output::FieldFiles files(space, folder.path(), &folder,
                           output::geotiff_grid(space, setup.protocol().output.pixel_size));
  files.write_vtu("maps/" + dial.name.value, names, fields);
  if (space.part.dimension == 2)
    files.write_geotiff("maps/" + dial.name.value + ".tif", names, fields);
}

Json dial_json(const Dial& dial, const Plan& plan) {
  Json entry = {{"by", std::array{"land", "zone", "place"}.at(static_cast<std::size_t>(dial.by))},
                {"from", dial.period.from},
                {"to", dial.period.to},
                {"range", {dial.low, dial.high}},
                {"mean", dial.mean(plan)},
                {"values", Json::array()},
                {"by_differences", dial.is_smooth() && dial.approach.way == Way::differences}};
  for (std::size_t piece = 0; piece < dial.pieces; ++piece) {
    entry["values"].push_back(dial.mean(plan, piece));
    for (std::size_t place = 0; place < dial.zones.size(); ++place)
      entry["zones"][dial.zones[place]].push_back(dial.of(plan, piece)[place]);
  }
  if (dial.lattice) entry["spacing"] = dial.lattice->grid.pixel;
  return entry;
}

std::string subject_of(const scenario::Goal& goal, const Setup& setup) {
  if (goal.eradicated)
    return "the chance of eradicating " + setup.protocol().model().species[*goal.eradicated].name;
  const std::string text = squeeze(goal.outcome.value);
  const std::vector<Species>& all = setup.protocol().model().species;
  const auto species = std::ranges::find(all, text, &Species::name);
  const std::string name = species == all.end() ? quote(text)
                           : species->meaning == text
                               ? text
                               : fmt::format("{} ({})", species->meaning, text);
  return goal.is_throughout ? fmt::format("the total of {}, summed over the run,", name)
                            : fmt::format("the total of {} at the end", name);
}

}  // namespace

std::vector<std::string> plan_file_names(const Choices& choices) {
  std::vector<std::string> names = {"plan.json",    "plan.prm",  "scenario.prm",
                                    "schedule.csv", "costs.csv", "budgets.csv"};
  for (const Dial& dial : choices.dials) {
    if (dial.by != By::land)
      names.insert(names.end(),
                   {"maps/" + dial.name.value + ".vtu", "maps/" + dial.name.value + ".tif"});
    if (dial.lattice) names.push_back(lattice_file(dial));
  }
  return names;
}

Json write_plan_files(const Workshop& workshop, const Found& found, const Verdict& verdict,
                      output::Folder& folder) {
  const Setup& setup = workshop.question;
  const scenario::Goal& goal = *setup.scenario().planning.goal;
  folder.write("schedule.csv", schedule_file(workshop, verdict.plan));
  folder.write("costs.csv", costs_file(verdict.own));
  folder.write("budgets.csv", budgets_file(found.aim, verdict));
  Json plan = {{"format_version", 1}, {"skerry_version", version()}};
  plan.update(verdict.own.json());
  plan["goal"] = {{"subject", subject_of(goal, setup)},
                  {"formula", goal.outcome.value},
                  {"maximises", goal.maximises},
                  {"is_chance", goal.eradicated.has_value()},
                  {"budget", goal.budget},
                  {"yearly_budget", goal.yearly_budget},
                  {"discount", goal.discount},
                  {"target", goal.target.value_or(NAN)}};
  plan["reached"] =
      !goal.target
          ? Json()
          : Json(found.aim.badness(verdict.own.figures[outcome_figure]) <=
                 found.aim.badness(figure_of(goal, *goal.target)) + 1e-9 * found.aim.gain_unit);
  plan["no_action"] = verdict.idle.json();
  plan["even"] = verdict.even ? verdict.even->json() : Json();
  for (const Dial& dial : workshop.choices.dials) {
    plan["choices"][dial.name.value] = dial_json(dial, verdict.plan);
    if (dial.by != By::land) write_maps(setup, dial, verdict.plan, folder);
  }
  plan["posterior"] =
      !setup.scenario().evidence.posterior
          ? Json()
          : Json{{"seen", workshop.fine->draws.size()},
                 {"unseen", workshop.scorer->draws.size()},
                 {"objective_seen", verdict.own.simulated
                                        ? NAN
                                        : outcome_of(goal, found.best.figures[outcome_figure])}};
  plan["search"] = {{"starts", found.starts},
                    {"starts_at_best", found.starts_at_best},
                    {"converged", found.has_converged},
                    {"last_gain", found.last_gain},
                    {"exhaustive", found.is_exhaustive},
                    {"numbers", workshop.choices.size},
                    {"step", workshop.fine->step.value_or(NAN)},
                    {"rough_step", workshop.rough->step.value_or(NAN)},
                    {"rough_nodes", workshop.rough->setup->zoned().mesh.nodes.size()},
                    {"gradient_error", found.gradient_error},
                    {"seed", workshop.options.seed}};
  const mesh::Mesh& mesh = setup.zoned().mesh;
  plan["dimension"] = mesh.dimension;
  plan["metres_per_unit"] = mesh.crs ? mesh.crs->unit_in_metres() : NAN;
  return plan;
}

}  // namespace skerry::study::planning
