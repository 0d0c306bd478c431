#include "workflows/plan/choices.h"

#include "formula/functions.h"
#include "formula/parser.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <numeric>

namespace skerry::workflows::planning {
namespace {

using By = scenario::Choice::By;

/// On a point, finite differences are cheaper than the adjoint for up to this many numbers.
constexpr std::size_t most_choices_by_differences = 6;

constexpr int options_in_a_range = 7;

std::string unknown_of(std::size_t slot) { return "#slot " + std::to_string(slot); }

/// Lists the zones that the variable covers. A zone that gives the parameter an independent value
/// of its own is left out.
void list_zones(const setup::CompiledScenario& compiled, DecisionVariable& variable) {
  const std::vector<std::string> names = compiled.zoned().mesh.zone_names();
  std::vector<const scenario::Zone*> sections(names.size());
  for (const scenario::Zone& zone : compiled.scenario().zones)
    sections[scenario::find_zone(zone.name, names)] = &zone;
  const std::string& name = variable.name.value;
  for (int z = 0; z < std::ssize(names); ++z) {
    const scenario::Zone* const section = sections[z];
    if (section != nullptr && section->parameters.contains(name) &&
        std::ranges::count(formula::identifiers_in(section->parameters.at(name).value), name) == 0)
      continue;
    variable.zones.push_back(section != nullptr ? section->name.value
                                                : squeeze(plain_typography(names[z])));
    variable.zone_ids.push_back(z);
    variable.areas.push_back(compiled.mesh().discrete_space->space.zone_areas[z]);
  }
}

void refuse_misplaced(const setup::CompiledScenario& compiled, const scenario::Choice& choice) {
  const std::string& name = choice.name.value;
  if (compiled.parsed().shaping.contains(name))
    refuse(choice.name.place,
           "a zone's Where uses this, so it shapes the mesh and cannot be chosen. Use a smooth "
           "formula of the place instead.");
  if (compiled.parsed().hidden.contains(name))
    refuse(choice.name.place,
           "every zone has its own value of this, so no choice would count. "
           "Remove the zones' values, and write `set By = zone`.");
}

/// Whether the parameter affects the initial density or the movement of individuals, or a flux at a
/// shore. The adjoint of the probability of eradication covers only births and deaths.
bool moves_or_brings(const setup::CompiledScenario& compiled, const std::string& name) {
  std::vector<formula::Expression> formulas;
  for (solver::ZoneFormulas zone : compiled.parsed().formulas.zones) {
    for (const scenario::Chance::Individuals& whole : compiled.config().chance.individuals) {
      formulas.push_back(zone.initial[whole.species]);
      for (const formula::Expression* const part : zone.typed_mobilities[whole.species].parts())
        formulas.push_back(*part);
    }
    for (const solver::ShoreFormulas& shore : zone.shores)
      formulas.insert(formulas.end(), {shore.inflow, shore.loss});
  }
  return std::ranges::any_of(formula::parameters_in(formulas),
                             [&](formula::Expression e) { return e.node().name == name; });
}

/// Replaces a Range by Options, where the outcome has no derivative. They have equal ratios if the
/// range is wide, and are whole numbers if its ends are and it has room.
void replace_range(DecisionVariable& variable) {
  if (variable.lattice)
    refuse(variable.name.place,
           "a map cannot be chosen for a campaign that is scored by its replicates. Write `set By "
           "= zone`.");
  const bool is_wide = variable.low > 0 && variable.high >= 4 * variable.low;
  const bool is_whole =
      std::floor(variable.low) == variable.low && std::floor(variable.high) == variable.high &&
      variable.width() >= (variable.approach.is_stepwise ? 2 : options_in_a_range);
  variable.options = {variable.low};
  for (int k = 1; k + 1 < options_in_a_range; ++k) {
    const double share = k / (options_in_a_range - 1.0);
    const double value = is_wide ? variable.low * std::pow(variable.high / variable.low, share)
                                 : std::lerp(variable.low, variable.high, share);
    const double rounded = is_whole ? std::round(value) : number({fmt::format("{:.3g}", value)});
    if (rounded > variable.options.back() && rounded < variable.high)
      variable.options.push_back(rounded);
  }
  variable.options.push_back(variable.high);
}

void choose_method(const setup::CompiledScenario& compiled, std::size_t smooth_slots,
                   DecisionVariable& variable) {
  DerivativeMethod& method = variable.approach.method;
  if (variable.approach.is_one_number && !variable.is_plain())
    refuse(
        variable.name.place,
        "a key that is one number, such as a Quota or a date, uses this parameter. So it cannot "
        "have Pieces, From, To or By. Choose a Rate, or give each period or zone a Control and a "
        "Choice of its own.");
  // The gradient of a map neglects the map's effect on the initial ages.
  if (method == DerivativeMethod::arrivals)
    method = variable.lattice ? DerivativeMethod::formulas : DerivativeMethod::differences;
  if (compiled.scenario().planning.goal->eradicated &&
      (method == DerivativeMethod::amounts || moves_or_brings(compiled, variable.name.value)))
    method = DerivativeMethod::differences;
  if (method == DerivativeMethod::differences && variable.lattice)
    refuse(variable.name.place,
           "a map cannot be chosen for a date or a border within a formula, nor under the scheme "
           "lie, nor beside a control with traits, limits or rules, nor for where individuals "
           "start, land or move. Write `set By = zone`.");
  if (compiled.config().domain == scenario::DomainKind::point &&
      smooth_slots <= most_choices_by_differences)
    method = DerivativeMethod::differences;
}

/// A plan cannot change what a fit has seen. So a choice begins today at the earliest, with as many
/// pieces as are not over.
scenario::Choice from_today(scenario::Choice choice, const Approach& approach, double today) {
  const auto refuse_past = [&] {
    refuse(choice.name.place, fmt::format("all that this could choose lies before the fit's last "
                                          "row, at t = {:g}. Remove it, or give later times.",
                                          today));
  };
  if (choice.is_date) {
    std::erase_if(choice.options, [&](double date) { return date < today; });
    if (choice.high <= today) refuse_past();
    choice.low = choice.options.empty() ? std::max(choice.low, today) : choice.options.front();
  }
  if (approach.is_one_number || choice.is_date || choice.period.from >= today) return choice;
  if (choice.period.to <= today * (1 + 1e-9)) refuse_past();
  const double left = (choice.period.to - today) / (choice.period.to - choice.period.from);
  choice.pieces = static_cast<std::size_t>(
      std::max(std::round(left * static_cast<double>(choice.pieces)), 1.0));
  choice.period.from = today;
  choice.is_always = false;
  return choice;
}

std::vector<Approach> approaches_of(const setup::CompiledScenario& compiled) {
  std::vector<std::string> names;
  Plan middles;
  Plan widths;
  for (const scenario::Choice& choice : compiled.scenario().planning.choices) {
    refuse_misplaced(compiled, choice);
    names.push_back(choice.name.value);
    middles.push_back(choice.options.empty() ? std::midpoint(choice.low, choice.high)
                                             : choice.high);
    widths.push_back(choice.high - choice.low);
  }
  return approaches(compiled, names, middles, widths);
}

}  // namespace

double DecisionVariable::mean(const Plan& plan, std::size_t piece) const {
  const std::span<const double> values = of(plan, piece);
  const double sum = std::inner_product(areas.begin(), areas.end(), values.begin(), 0.0);
  const auto [least, most] = std::ranges::minmax(values);
  return std::clamp(sum / std::accumulate(areas.begin(), areas.end(), 0.0), least, most);
}

double DecisionVariable::mean(const Plan& plan) const {
  double sum = 0;
  for (std::size_t piece = 0; piece < pieces; ++piece) sum += mean(plan, piece);
  return std::clamp(sum / static_cast<double>(pieces), low, high);
}

solver::Field DecisionVariable::at_nodes(const Plan& plan, std::size_t piece,
                                         const fem::Discretisation& space) const {
  const std::span<const double> values = of(plan, piece);
  solver::Field field(solver::field_size(space), zones.empty() ? values.front() : usual);
  for (std::size_t node = 0; lattice && node < space.owned; ++node)
    field[node] = std::clamp(lattice->at(space.part.nodes[node], values), low, high);
  for (std::size_t place = 0; place < zones.size(); ++place) {
    for (const auto& [node, mass] : space.shares[zone_ids[place]])
      field[node] += mass / space.mass[node] * (values[place] - usual);
  }
  return field;
}

Choices::Choices(const setup::CompiledScenario& compiled) {
  const scenario::Planning& planning = compiled.scenario().planning;
  const Place& place = compiled.config().place;
  if (planning.choices.empty())
    refuse(place,
           "nothing is to be chosen. For each such parameter, add `subsection Choice NAME` with a "
           "Range.");
  if (!planning.goal)
    refuse(place,
           "there is no goal. Add `subsection Goal`, with a line such as `set Maximise = B`.");
  const std::string text = to_text(compiled.scenario().document);
  std::set<std::string> bound_parameters;
  const std::vector<Approach> found = approaches_of(compiled);
  const std::optional<scenario::Posterior>& posterior = compiled.scenario().fit_input.posterior;
  for (scenario::Choice choice : planning.choices) {
    if (posterior && posterior->today)
      choice = from_today(choice, found[variables.size()], *posterior->today);
    DecisionVariable& variable =
        variables.emplace_back(DecisionVariable{choice, choice.name.value});
    if (!variable.is_plain()) {
      variable.bound_parameter = scenario::path_of_parameter(choice.name.value).back() + "_plan";
      while (text.find(variable.bound_parameter) != std::string::npos ||
             !bound_parameters.insert(variable.bound_parameter).second)
        variable.bound_parameter += "x";
    }
    if (choice.by == By::zone) list_zones(compiled, variable);
    if (choice.by == By::place)
      variable.areas =
          variable.lattice.emplace(compiled.mesh().discrete_space->space, choice.spacing).areas;
    if (choice.by == By::land) variable.areas = {1};
    variable.first = size;
    size += variable.slots();
    if (size > limits::chosen_numbers || indices_where(false).size() > limits::chosen_options)
      refuse(choice.name.place,
             fmt::format("this brings the plan past the limit of {} numbers, or of {} with "
                         "Options. Give fewer Pieces, or a wider Spacing.",
                         limits::chosen_numbers, limits::chosen_options));
  }
  for (std::size_t d = 0; d < variables.size(); ++d) {
    variables[d].approach = found[d];
    if (variables[d].is_smooth() && (planning.goal->is_simulated || found[d].is_stepwise))
      replace_range(variables[d]);
    choose_method(compiled, indices_where(true).size(), variables[d]);
  }
}

const DecisionVariable& Choices::variable_of(std::size_t slot) const {
  return *(std::ranges::upper_bound(variables, slot, {}, &DecisionVariable::first) - 1);
}

Plan Choices::uniform(const std::function<double(const DecisionVariable&)>& value) const {
  Plan plan(size);
  for (const DecisionVariable& variable : variables)
    std::ranges::fill(variable.of(plan), value(variable));
  return plan;
}

std::vector<std::size_t> Choices::indices_where(bool are_smooth) const {
  std::vector<std::size_t> slots;
  for (const DecisionVariable& variable : variables) {
    for (std::size_t k = 0; k < variable.slots() && variable.is_smooth() == are_smooth; ++k)
      slots.push_back(variable.first + k);
  }
  return slots;
}

Bound Choices::bound(const Plan& plan, const formula::Values& draw, bool has_unknowns) const {
  Bound result{draw};
  const auto shared = std::make_shared<const Plan>(plan);
  for (const DecisionVariable& variable : variables) {
    const bool is_unknown = has_unknowns && variable.is_smooth() &&
                            variable.approach.method != DerivativeMethod::differences;
    if (variable.is_plain()) {
      result.values[variable.bound_parameter] = plan[variable.first];
      if (is_unknown) result.unknowns.insert(variable.bound_parameter);
      continue;
    }
    for (std::size_t place = 0; place < (variable.lattice ? 1 : variable.places()); ++place) {
      result.courses[variable.key(place)] = [&variable, shared, place, is_unknown](
                                                formula::Graph& graph,
                                                formula::Expression /*usual*/) {
        std::vector<formula::Expression> values;
        for (std::size_t piece = 0; piece < variable.pieces; ++piece) {
          const std::span<const double> own = variable.of(*shared, piece);
          const bool is_map =
              variable.lattice &&
              (is_unknown || std::ranges::adjacent_find(own, std::not_equal_to()) != own.end());
          const formula::Expression value =
              is_map ? variable.lattice->formula(graph, own) : graph.constant(own[place]);
          values.push_back(is_unknown ? graph.unknown(unknown_of(variable.first +
                                                                 piece * variable.places() + place),
                                                      value)
                                      : value);
        }
        return formula::pieces(graph.constant(variable.period.from),
                               graph.constant(variable.period.to), values);
      };
    }
  }
  return result;
}

void Choices::gather(const adjoint::Derivatives& derivatives, std::span<double> by_slot) const {
  for (const DecisionVariable& variable : variables) {
    for (std::size_t slot = variable.first; slot < variable.first + variable.slots();
         slot += variable.lattice ? variable.places() : 1) {
      const std::string name = variable.is_plain() ? variable.bound_parameter : unknown_of(slot);
      if (const auto map = derivatives.by_map.find(name); map != derivatives.by_map.end()) {
        for (const auto& [point, derivative] : map->second) {
          for (const auto& [station, weight] : variable.lattice->corners(point))
            by_slot[slot + station] += weight * derivative;
        }
      } else if (const auto number = derivatives.by_number.find(name);
                 number != derivatives.by_number.end()) {
        by_slot[slot] += number->second;
      }
    }
  }
}

}  // namespace skerry::workflows::planning
