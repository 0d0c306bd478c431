#include <skerry/study/planning/choices.h>

#include <skerry/formula/functions.h>
#include <skerry/formula/parser.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include <numeric>

namespace skerry::study::planning {
namespace {

using By = scenario::Choice::By;

/// On a point, so few numbers cost less by differences.
constexpr std::size_t most_for_differences = 6;

std::string unknown_of(std::size_t slot) { return "#slot " + std::to_string(slot); }

/// A zone that gives the parameter a value of its own has no choice.
void list_zones(const Setup& setup, Dial& dial) {
  const std::vector<std::string> names = setup.zoned().mesh.zone_names();
  std::vector<const scenario::Zone*> sections(names.size());
  for (const scenario::Zone& zone : setup.scenario().zones)
    sections[scenario::find_zone(zone.name, names)] = &zone;
  const std::string& name = dial.name.value;
  for (int z = 0; z < std::ssize(names); ++z) {
    const scenario::Zone* const section = sections[z];
    if (section != nullptr && section->parameters.contains(name) &&
        std::ranges::count(formula::identifiers_in(section->parameters.at(name).value), name) == 0)
      continue;
    dial.zones.push_back(section != nullptr ? section->name.value
                                            : squeeze(plain_typography(names[z])));
    dial.zone_ids.push_back(z);
    dial.areas.push_back(setup.mesh().network->space.zone_areas[z]);
  }
}

void refuse_misplaced(const Setup& setup, const scenario::Choice& choice) {
  const std::string& name = choice.name.value;
  if (setup.parsed().shaping.contains(name))
    refuse(choice.name.place,
           "a zone's Where uses this, so it shapes the mesh and cannot be chosen. Use a smooth "
           "formula of the place instead.");
  if (setup.parsed().hidden.contains(name))
    refuse(choice.name.place,
           "every zone has its own value of this, so no choice would count. "
           "Remove the zones' values, and write `set By = zone`.");
}

/// The chance of eradication has slopes by births and deaths alone.
bool moves_or_brings(const Setup& setup, const std::string& name) {
  std::vector<formula::Expression> formulas;
  for (solver::ZoneFormulas zone : setup.parsed().formulas.zones) {
    for (const scenario::Chance::Whole& whole : setup.protocol().chance.whole) {
      formulas.push_back(zone.initial[whole.species]);
      for (const formula::Expression* const part : zone.typed_gaits[whole.species].parts())
        formulas.push_back(*part);
    }
    for (const solver::ShoreFormulas& shore : zone.shores)
      formulas.insert(formulas.end(), {shore.inflow, shore.loss});
  }
  return std::ranges::any_of(formula::parameters_in(formulas),
                             [&](formula::Expression e) { return e.node().name == name; });
}

void choose_way(const Setup& setup, std::size_t smooth_slots, Dial& dial) {
  Way& way = dial.approach.way;
  if (dial.approach.is_one_number && !dial.is_plain())
    refuse(
        dial.name.place,
        "a key that is one number, such as a Quota or a date, uses this parameter. So it cannot "
        "have Pieces, From, To or By. Choose a Rate, or give each period or zone a Control and a "
        "Choice of its own.");
  // What a map does to the first ages is left out.
  if (way == Way::arrivals) way = dial.lattice ? Way::formulas : Way::differences;
  if (setup.scenario().planning.goal->eradicated &&
      (way == Way::amounts || moves_or_brings(setup, dial.name.value)))
    way = Way::differences;
  if (way == Way::differences && dial.lattice)
    refuse(dial.name.place,
           "a map cannot be chosen for a date or a border within a formula, nor under the scheme "
           "lie, nor for where whole animals start, land or move. Write `set By = zone`.");
  if (setup.protocol().domain == scenario::DomainKind::point &&
      smooth_slots <= most_for_differences)
    way = Way::differences;
}

}  // namespace

double Dial::mean(const Plan& plan, std::size_t piece) const {
  const std::span<const double> values = of(plan, piece);
  const double sum = std::inner_product(areas.begin(), areas.end(), values.begin(), 0.0);
  const auto [least, most] = std::ranges::minmax(values);
  return std::clamp(sum / std::accumulate(areas.begin(), areas.end(), 0.0), least, most);
}

double Dial::mean(const Plan& plan) const {
  double sum = 0;
  for (std::size_t piece = 0; piece < pieces; ++piece) sum += mean(plan, piece);
  return std::clamp(sum / static_cast<double>(pieces), low, high);
}

solver::Field Dial::at_nodes(const Plan& plan, std::size_t piece,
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

Choices::Choices(const Setup& setup) {
  const scenario::Planning& planning = setup.scenario().planning;
  const Place& place = setup.protocol().place;
  if (planning.choices.empty())
    refuse(place,
           "nothing is to be chosen. For each such parameter, add `subsection Choice NAME` with a "
           "Range.");
  if (!planning.goal)
    refuse(place,
           "there is no goal. Add `subsection Goal`, with a line such as `set Maximise = B`.");
  const std::string text = to_text(setup.scenario().document);
  std::set<std::string> carriers;
  std::vector<std::string> names;
  Plan middles;
  Plan widths;
  for (const scenario::Choice& choice : planning.choices) {
    refuse_misplaced(setup, choice);
    Dial& dial = dials.emplace_back(Dial{choice, choice.name.value});
    if (!dial.is_plain()) {
      dial.carrier = scenario::path_of_parameter(choice.name.value).back() + "_plan";
      while (text.find(dial.carrier) != std::string::npos || !carriers.insert(dial.carrier).second)
        dial.carrier += "x";
    }
    if (choice.by == By::zone) list_zones(setup, dial);
    if (choice.by == By::place)
      dial.areas = dial.lattice.emplace(setup.mesh().network->space, choice.spacing).areas;
    if (choice.by == By::land) dial.areas = {1};
    dial.first = size;
    size += dial.slots();
    if (size > limits::chosen_numbers || slots_that(false).size() > limits::chosen_options)
      refuse(choice.name.place,
             fmt::format("this brings the plan past the limit of {} numbers, or of {} with "
                         "Options. Give fewer Pieces, or a wider Spacing.",
                         limits::chosen_numbers, limits::chosen_options));
    names.push_back(choice.name.value);
    middles.push_back(dial.is_smooth() ? std::midpoint(dial.low, dial.high) : dial.high);
    widths.push_back(dial.width());
  }
  const std::vector<Approach> found = approaches(setup, names, middles, widths);
  for (std::size_t d = 0; d < dials.size(); ++d) {
    dials[d].approach = found[d];
    choose_way(setup, slots_that(true).size(), dials[d]);
  }
}

const Dial& Choices::dial_of(std::size_t slot) const {
  return *(std::ranges::upper_bound(dials, slot, {}, &Dial::first) - 1);
}

Plan Choices::uniform(const std::function<double(const Dial&)>& value) const {
  Plan plan(size);
  for (const Dial& dial : dials) std::ranges::fill(dial.of(plan), value(dial));
  return plan;
}

std::vector<std::size_t> Choices::slots_that(bool are_smooth) const {
  std::vector<std::size_t> slots;
  for (const Dial& dial : dials) {
    for (std::size_t k = 0; k < dial.slots() && dial.is_smooth() == are_smooth; ++k)
      slots.push_back(dial.first + k);
  }
  return slots;
}

Bound Choices::bound(const Plan& plan, const formula::Values& draw, bool has_unknowns) const {
  Bound result{draw};
  const auto shared = std::make_shared<const Plan>(plan);
  for (const Dial& dial : dials) {
    const bool is_unknown =
        has_unknowns && dial.is_smooth() && dial.approach.way != Way::differences;
    if (dial.is_plain()) {
      result.values[dial.carrier] = plan[dial.first];
      if (is_unknown) result.unknowns.insert(dial.carrier);
      continue;
    }
    for (std::size_t place = 0; place < (dial.lattice ? 1 : dial.places()); ++place) {
      result.courses[dial.key(place)] = [&dial, shared, place, is_unknown](formula::Graph& graph) {
        std::vector<formula::Expression> values;
        for (std::size_t piece = 0; piece < dial.pieces; ++piece) {
          const std::span<const double> own = dial.of(*shared, piece);
          const bool is_map =
              dial.lattice &&
              (is_unknown || std::ranges::adjacent_find(own, std::not_equal_to()) != own.end());
          const formula::Expression value =
              is_map ? dial.lattice->formula(graph, own) : graph.constant(own[place]);
          values.push_back(
              is_unknown
                  ? graph.unknown(unknown_of(dial.first + piece * dial.places() + place), value)
                  : value);
        }
        return formula::pieces(graph.constant(dial.period.from), graph.constant(dial.period.to),
                               values);
      };
    }
  }
  return result;
}

void Choices::gather(const adjoint::Slopes& slopes, std::span<double> by_slot) const {
  for (const Dial& dial : dials) {
    for (std::size_t slot = dial.first; slot < dial.first + dial.slots();
         slot += dial.lattice ? dial.places() : 1) {
      const std::string name = dial.is_plain() ? dial.carrier : unknown_of(slot);
      if (const auto map = slopes.by_map.find(name); map != slopes.by_map.end()) {
        for (const auto& [point, slope] : map->second) {
          for (const auto& [station, weight] : dial.lattice->corners(point))
            by_slot[slot + station] += weight * slope;
        }
      } else if (const auto number = slopes.by_number.find(name);
                 number != slopes.by_number.end()) {
        by_slot[slot] += number->second;
      }
    }
  }
}

}  // namespace skerry::study::planning
