#include "workflows/fit/observation_operator.h"

#include "formula/pull_back.h"
#include "formula/timing.h"
#include "support/text.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::workflows {
namespace {

using formula::Expression;

/// Warns if the formulas use a parameter for which some zone has its own value, because a row that
/// spans several zones takes the value in Parameters instead.
void warn_of_zone_values(const scenario::Scenario& scenario, const scenario::Observations& set,
                         std::span<const Expression> formulas, const Notify& notify) {
  for (const Expression used : formula::parameters_in(formulas)) {
    const std::string& name = used.node().name;
    if (std::ranges::any_of(scenario.zones, [&](const scenario::Zone& zone) {
          return zone.parameters.contains(name);
        }))
      notify(warning_at(
          set.expected.place,
          "rows that span several zones take {} from Parameters, and not from the zones.", name));
  }
}

}  // namespace

ObservationOperator::ObservationOperator(const setup::CompiledScenario& compiled,
                                         const Notify& notify)
    : compiled_(compiled) {
  for (const scenario::Observations& set : compiled.scenario().fit_input.observations) {
    const std::size_t first = rows_.size();
    set.catches ? add_catches(set, notify) : add_data(set, notify);
    const std::size_t earlier = groups_;
    for (Row& row : std::span(rows_).subspan(first)) {
      row.group = earlier + row.datum->group;
      if (set.has_variation) groups_ = std::max(groups_, row.group + 1);
    }
  }
  census_ = census_for(compiled, rows_);
}

void ObservationOperator::add_catches(const scenario::Observations& set, const Notify& notify) {
  const std::vector<CatchRow>& found = catches_.emplace_back(catch_rows(set, compiled_.config()));
  const scenario::Control& control = compiled_.config().controls[set.catches->control];
  const std::vector<Point> places = setup::places_of(control.traps, compiled_.zoned().mesh);
  std::vector<setup::FoundRegion>& regions = regions_.emplace_back(found.size());
  const Compiled& program = programs_.emplace_back(compile(set, -1, notify));
  if (!program.fields.empty() || !program.species_read.empty())
    refuse(set.spread.place,
           "this is one number for all the traps. Give a number, or a parameter.");
  for (std::size_t k = 0; k < found.size(); ++k) {
    const CatchRow& row = found[k];
    if (!row.tally.traps.empty()) regions[k].at = places[row.tally.traps.front()];
    rows_.push_back(
        {&set, &row.datum, &regions[k], programs_.size() - 1, row.error, 0, &row.tally});
  }
}

void ObservationOperator::add_data(const scenario::Observations& set, const Notify& notify) {
  const setup::ZonedMesh& zoned = compiled_.zoned();
  const std::vector<int>& global_node = compiled_.mesh().discrete_space->space.global_node;
  std::vector<int> local_node(zoned.mesh.nodes.size());
  for (int node = 0; node < std::ssize(global_node); ++node) local_node[global_node[node]] = node;
  auto& regions = regions_.emplace_back(
      setup::find_regions(set.regions, zoned, compiled_.config().has_coast(), notify));
  for (setup::FoundRegion& region : regions) {
    for (auto& entry : region.weights) entry.first = local_node[entry.first];
  }
  std::map<int, std::size_t> by_zone;
  for (const scenario::Datum& datum : set.data) {
    const setup::FoundRegion& region = regions[datum.region];
    const auto [entry, is_new] = by_zone.try_emplace(region.zone, programs_.size());
    if (is_new) programs_.push_back(compile(set, region.zone, notify));
    Row& row = rows_.emplace_back(Row{&set, &datum, &region, entry->second, {set.error}, 0});
    for (const std::string& name : programs_[row.program].fields) {
      const auto column = std::ranges::find(set.columns, name);
      if (column == set.columns.end() && !region.at && zoned.mesh.dimension > 0)
        refuse(datum.place,
               fmt::format(
                   "this row is a total, and the formulas of {} vary with the place, through {}. "
                   "Give the row a place, or use plain numbers.",
                   quote("Observations " + set.name), name));
      const Point place = region.at.value_or(Point());
      row.fields.push_back(column != set.columns.end()
                               ? datum.columns[column - set.columns.begin()]
                               : zoned.map_variables(name, {&place, 1}).front());
    }
  }
}

ObservationOperator::Compiled ObservationOperator::compile(const scenario::Observations& set,
                                                           int zone, const Notify& notify) {
  const scenario::Scenario& scenario = compiled_.scenario();
  const mesh::Mesh& mesh = compiled_.zoned().mesh;
  model::Statement statement = scenario.statement_on(mesh.crs.has_value());
  statement.position_names.insert(statement.position_names.end(), set.columns.begin(),
                                  set.columns.end());
  statement.has_ages = false;  // so that a column may be named `age`
  const scenario::Zone unmentioned;
  const scenario::Zone* section = &unmentioned;
  for (const scenario::Zone& own : scenario.zones) {
    if (scenario::find_zone(own.name, mesh.zone_names()) == zone) section = &own;
  }
  formula::Graph typed;
  model::Symbols symbols(typed, statement, section->parameters, section->name.value);
  std::vector<Expression> outputs = {
      symbols.response(set.expected),
      set.spread.value.empty() ? typed.constant(0) : symbols.response(set.spread)};
  if (zone < 0) warn_of_zone_values(scenario, set, outputs, notify);

  Compiled programs;
  formula::Graph guessed;
  const Expression usual = formula::Binding(typed, {}, guessed)(outputs.front());
  programs.switches = formula::switching_times({&usual, 1}, 0, scenario.config.time.end);
  std::ranges::sort(programs.switches);

  formula::Graph graph;
  formula::Values values;
  std::set<std::string> names;
  std::vector<Expression> inputs;
  for (const Species& species : scenario.model().species)
    inputs.push_back(graph.variable(species.name, formula::on_state, true));
  std::vector<std::pair<Expression, Expression>> as_inputs;
  std::vector<std::string> varying;
  for (const scenario::Chance::Yearly& yearly : scenario.config.chance.years)
    varying.push_back(yearly.parameter.value);
  for (const scenario::Unknown& unknown : scenario.fit_input.unknowns)
    varying.push_back(unknown.name.value);
  for (const std::string& name : varying) {
    names.insert(name);

    values[name] = NAN;  // so that the formula may assume nothing about the sign
    inputs.push_back(graph.variable("#" + name, formula::on_state));
    as_inputs.emplace_back(graph.unknown(name, NAN), inputs.back());
  }
  const formula::Binding image(typed, values, graph, {}, names);
  for (Expression& output : outputs) {
    output = image(output);
    switching.merge(formula::switching_parameters({&output, 1}));
    output = formula::guarded(formula::with_clock(substitute(output, as_inputs)));
  }
  const std::vector<Expression> read = formula::variables_in(outputs, formula::on_state);
  for (std::size_t s = 0; s < scenario.species(); ++s) {
    if (std::ranges::count(read, inputs[s]) > 0) programs.species_read.push_back(s);
  }
  const std::vector<Expression> fields = formula::variables_in(outputs, formula::on_position);
  for (const Expression field : fields) programs.fields.push_back(field.node().name);
  const std::vector<Expression> seeds = {graph.variable("#seed", formula::on_state),
                                         graph.variable("#seed of spread", formula::on_state)};
  const std::vector<Expression> derivatives = formula::pull_back(outputs, seeds, inputs);
  inputs.insert(inputs.end(), {formula::clock(graph), seeds[0], seeds[1]});
  programs.values = formula::Program(outputs, inputs, fields);
  programs.derivatives = formula::Program(derivatives, inputs, fields);
  return programs;
}

ObservationOperator::Timetable ObservationOperator::timetable(
    double spacing, std::span<const double> more_times) const {
  std::map<double, std::vector<Timetable::Term>> by_time;
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    const scenario::Datum& datum = *rows_[r].datum;
    if (!datum.since || rows_[r].tally != nullptr) {
      by_time[datum.time].push_back({r, 1, true, datum.time});
      if (datum.since) by_time[*datum.since].push_back({r, -1, false, *datum.since});
      continue;
    }
    std::vector<double> ends = {*datum.since};
    for (const double jump : programs_[rows_[r].program].switches) {
      if (jump > ends.back() + 1e-9 * datum.time && jump < datum.time * (1 - 1e-9))
        ends.push_back(solver::tidy(jump));
    }
    ends.push_back(datum.time);
    for (std::size_t part = 0; part + 1 < ends.size(); ++part) {
      const auto [from, to] = std::pair(ends[part], ends[part + 1]);
      std::vector<double> times = {from};
      for (auto k = static_cast<std::int64_t>(from / spacing + 1.01);
           (static_cast<double>(k) + 0.01) * spacing < to; ++k)
        times.push_back(solver::tidy(static_cast<double>(k) * spacing));
      times.push_back(to);
      const double inset = std::min(1e-10 * to, (to - from) / 4);
      for (std::size_t k = 0; k < times.size(); ++k)
        by_time[times[k]].push_back(
            {r, (times[std::min(k + 1, times.size() - 1)] - times[k > 0 ? k - 1 : 0]) / 2,
             times[k] == datum.time, std::clamp(times[k], from + inset, to - inset)});
    }
  }
  for (const double time : census_.times) by_time.try_emplace(time);
  for (const double time : more_times) by_time.try_emplace(std::min(time, last_time()));
  Timetable table;
  for (auto& [time, terms] : by_time) {
    for (Timetable::Term& term : terms) {
      const Row& row = rows_[term.row];
      term.year = static_cast<std::size_t>(term.read_at / compiled_.config().year * (1 + 1e-12));
      term.first = table.readings;
      table.readings += row.tally != nullptr ? 1 : species_read(row).size();
    }
    const auto census = std::ranges::lower_bound(census_.times, time);
    table.censuses.push_back(*census == time
                                 ? std::optional<std::size_t>(census - census_.times.begin())
                                 : std::nullopt);
    table.observation_times.push_back(time);
    table.terms.push_back(std::move(terms));
  }
  return table;
}

void ObservationOperator::read(std::span<const Timetable::Term> terms, const solver::State& state,
                               std::span<double> readings) const {
  for (const Timetable::Term& term : terms) {
    const Row& row = rows_[term.row];
    std::size_t next = term.first;
    if (row.tally != nullptr) readings[next] = row.tally->of(state);
    for (const std::size_t s : species_read(row)) {
      double sum = 0;
      for (const auto& [node, weight] : row.region->weights) sum += weight * state.fields[s][node];
      readings[next++] = sum;
    }
  }
}

ObservationOperator::Evaluator::Evaluator(const ObservationOperator& observation_operator,
                                          std::span<const double> values)
    : observation_operator_(observation_operator),
      species_(observation_operator.compiled_.config().species()),
      inputs_(species_ + observation_operator.compiled_.config().chance.years.size()) {
  inputs_.insert(inputs_.end(), values.begin(), values.end());
  inputs_.resize(inputs_.size() + 3);
}

void ObservationOperator::Evaluator::set_inputs(const Timetable::Term& term,
                                                const double* readings) {
  for (const std::size_t s :
       observation_operator_.species_read(observation_operator_.rows_[term.row]))
    inputs_[s] = *readings++;
  inputs_[inputs_.size() - 3] = term.read_at;
}

void ObservationOperator::Evaluator::add(const Timetable::Term& term, const double* readings,
                                         Expectation& expected) {
  const Row& row = observation_operator_.rows_[term.row];
  set_inputs(term, readings);
  observation_operator_.programs_[row.program].values.run_point<double>(inputs_, row.fields,
                                                                        results_);
  expected.value += term.weight * (row.tally != nullptr ? *readings : results_[0]);
  if (term.is_own_time) expected = {expected.value, results_[1], results_[0]};
}

std::span<const double> ObservationOperator::Evaluator::pull_back(const Timetable::Term& term,
                                                                  const double* readings,
                                                                  const Expectation& derivatives) {
  const Row& row = observation_operator_.rows_[term.row];
  set_inputs(term, readings);
  inputs_[inputs_.size() - 2] =
      term.weight * derivatives.value + (term.is_own_time ? derivatives.rate : 0);
  inputs_.back() = term.is_own_time ? derivatives.spread : 0;
  observation_operator_.programs_[row.program].derivatives.run_point<double>(inputs_, row.fields,
                                                                             results_);
  std::ranges::replace_if(
      results_, [](double derivative) { return !std::isfinite(derivative); }, 0);
  return std::span(results_).first(inputs_.size() - 3);
}

}  // namespace skerry::workflows
