#include "model/transitions.h"

#include "model/equations.h"
#include "model/terms.h"
#include "support/text.h"

#include <fmt/format.h>

#include <regex>

namespace skerry::model {
namespace {

/// Parses a sum such as `A + 2 J` into a list with one entry for each animal.
SpeciesList species_in_sum(const Setting& sum, const Model& model) {
  static const std::regex counted(R"(([1-9]\d{0,2})?\s*\*?\s*([A-Za-z_]\w*))");
  SpeciesList list;
  if (sum.value.empty()) return list;
  for (std::size_t start = 0; start <= sum.value.size();) {
    const std::size_t plus = std::min(sum.value.find('+', start), sum.value.size());
    const std::string item = trim(sum.value.substr(start, plus - start));
    std::smatch found;
    if (item.size() > 200 || !std::regex_match(item, found, counted))
      refuse(sum.place, quote(sum.value) +
                            " is no sum of species. Write it as in `A + J` or `A + 2 J`, and leave "
                            "it empty for a death.");
    list.insert(list.end(), found[1].matched ? std::stoul(found[1]) : 1,
                look_up({found[2], sum.place}, species_names(model), "species"));
    start = plus + 1;
  }
  return list;
}

/// Returns the formula, in brackets if it needs them as a factor of a product.
std::string as_factor(const std::string& formula) {
  int depth = 0;
  for (const char c : formula) {
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    if (depth == 0 && std::string_view("+-?<>=&|").find(c) != std::string_view::npos)
      return "(" + formula + ")";
  }
  return formula;
}

/// Returns the Gain of a transition in which the actor turns into the species `to`.
Gain conversion(const ZoneTransition& transition, std::size_t to,
                std::span<const Expression> densities, const Extent& extent) {
  Gain gain{.to = to,
            .amount = transition.frequency(densities),
            .from = transition.change.actor,
            .is_exact = true,
            .is_transfer = true,
            .is_source = true};
  if (!transition.rate.depends(formula::on_state)) return gain;
  const FormulaSampler scatter({transition.rate}, densities, extent);
  const Samples usual = scatter.values().front();
  const auto stays_above = [&](std::size_t rare, double share) {
    return std::ranges::equal(scatter.values({rare}).front(), usual,
                              [&](double low, double high) { return low >= share * high; });
  };
  gain.is_source = !std::ranges::equal(scatter.values({to}).front(), usual,
                                       [](double low, double high) { return low <= 1e-3 * high; });
  for (std::size_t s = 0; s < densities.size() && gain.is_source; ++s) {
    if (s != to && s != gain.from && !stays_above(s, 0.999)) gain.agents.push_back(s);
  }
  return gain;
}

}  // namespace

ParsedTransition parse_transition(const Setting& text, const Model& model) {
  static const std::regex at(R"(\bat\b(\s+net\s+rate\b)?)", std::regex::icase);
  const std::size_t arrow = text.value.find("->");
  const std::string right = arrow == std::string::npos ? "" : text.value.substr(arrow + 2);
  std::smatch found;
  if (!std::regex_search(right, found, at) || trim(found.suffix().str()).empty())
    refuse(text.place, quote(text.value) +
                           " is no transition. Write a birth as `A -> A + J at b`, maturing as `J "
                           "-> A at tau`, and a death as `A -> at m`.");
  const SpeciesList left = species_in_sum({trim(text.value.substr(0, arrow)), text.place}, model);
  if (left.size() > 1)
    refuse(text.place,
           "a transition happens to one animal. Keep that one on the left, and put the other's "
           "density in the rate, as in `S -> I at beta * I`.");
  Change change{.actor = left.empty() ? std::nullopt : std::optional(left.front()),
                .adds = species_in_sum({trim(found.prefix().str()), text.place}, model),
                .is_net = found[1].matched};
  if (change.actor) {
    const auto survivor = std::ranges::find(change.adds, *change.actor);
    change.ends = survivor == change.adds.end();
    if (!change.ends) change.adds.erase(survivor);
  }
  if (!change.ends && change.adds.empty())
    refuse(text.place, "this transition changes nothing. Write a birth as `A -> A + A at b`.");
  if (change.is_net && (change.adds != left || change.ends))
    refuse(text.place,
           "a net rate is a species' own births less its deaths. Write it as in `A -> A + A at net "
           "rate r`, or remove `net rate`.");
  return {change, {trim(found.suffix().str()), text.place}};
}

std::string transition_text(const Change& change, const std::string& rate, const Model& model) {
  std::vector<std::string> right;
  if (change.actor && !change.ends) right.push_back(model.species[*change.actor].name);
  for (const std::size_t s : change.adds) right.push_back(model.species[s].name);
  return fmt::format(
      "{}-> {}{}at {}{}", change.actor ? model.species[*change.actor].name + " " : "",
      fmt::join(right, " + "), right.empty() ? "" : " ", change.is_net ? "net rate " : "", rate);
}

std::vector<std::string> rate_formulas(const Model& model) {
  std::vector<std::string> formulas(model.species.size());
  for (const Transition& transition : model.transitions) {
    const auto [change, rate] =
        parse_transition({transition.formula, {"model " + model.name, 0, transition.name}}, model);
    const std::string events =
        (change.actor ? model.species[*change.actor].name + "*" : "") + as_factor(rate.value);
    for (std::size_t s = 0; s < formulas.size(); ++s) {
      const int gain = change.gain_of(s);
      if (gain == 0) continue;
      formulas[s] += formulas[s].empty() ? (gain < 0 ? "-" : "") : (gain < 0 ? " - " : " + ");
      formulas[s] += gain > 1 ? fmt::format("{}*{}", gain, events) : events;
    }
  }
  std::ranges::replace(formulas, std::string(), std::string("0"));
  return formulas;
}

std::vector<Gain> gains_of(std::span<const ZoneTransition> transitions,
                           std::span<const Expression> densities, const Extent& extent) {
  std::vector<Gain> gains;
  for (const ZoneTransition& transition : transitions) {
    if (transition.rate.is(0)) continue;
    std::span<const std::size_t> born = transition.change.adds;
    if (transition.change.ends && !born.empty()) {
      gains.push_back(conversion(transition, born.front(), densities, extent));
      born = born.subspan(1);
    }
    // Births have no donor, so find_gains() only has to identify the parent species.
    const Expression frequency = transition.frequency(densities);
    std::vector<Expression> births(densities.size(), frequency.constant(0));
    for (const std::size_t s : born) births[s] = births[s] + frequency;
    const std::vector<Expression> read = formula::variables_in({&frequency, 1}, formula::on_state);
    if (std::ranges::any_of(born, [&](std::size_t s) { return read != std::vector{densities[s]}; }))
      std::ranges::copy(find_gains(births, densities, extent), std::back_inserter(gains));
  }
  return gains;
}

}  // namespace skerry::model
