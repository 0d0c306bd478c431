#include "model/equations.h"

#include "formula/parser.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>

namespace skerry::model {
namespace {

/// A name suffix for a parameter's global value, which a zone's own formula for it may use.
constexpr std::string_view everywhere = " (in Parameters)";

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

}  // namespace

std::string diffusivity_name(const Species& species) { return "d_" + lower_case(species.name); }

std::vector<std::string> species_names(const Model& model) {
  std::vector<std::string> names;
  for (const Species& species : model.species) names.push_back(species.name);
  return names;
}

std::string names_of(std::span<const std::size_t> species, const Model& model) {
  std::string names;
  for (const std::size_t s : species)
    names += (names.empty() ? "" : " and ") + model.species[s].name;
  return names;
}

std::string parameter_key(const std::string& zone, const std::string& name) {
  return "Zone " + zone + "/" + name;
}

Symbols::Symbols(formula::Graph& graph, const Statement& statement, const Settings& overrides,
                 std::string zone)
    : graph_(graph), statement_(statement), overrides_(overrides), zone_(std::move(zone)) {}

std::string Symbols::key_of(const std::string& name) const {
  return overrides_.contains(name) ? parameter_key(zone_, name) : name;
}

const Setting* Symbols::definition(const std::string& name) const {
  for (const Settings* settings : {&overrides_, &statement_.parameters}) {
    if (const auto found = settings->find(name); found != settings->end()) return &found->second;
  }
  return nullptr;
}

Expression Symbols::parameter(const std::string& name) {
  const Setting* const formula = definition(name);
  if (formula == nullptr) {
    refuse(place_of(name), "the parameter " + quote(name) + " has no value. Set it in Parameters.");
  }
  return graph_.parameter(key_of(name), resolve(name, *formula, Context::coefficient));
}

bool Symbols::must_be_non_negative(const std::string& name) const {
  const Model& model = statement_.model;
  const auto stated = std::ranges::find(model.parameters, name, &Parameter::name);
  if (stated != model.parameters.end()) return !stated->may_be_negative;
  return std::ranges::count(model.species, name, diffusivity_name) > 0;
}

Expression Symbols::value(const std::string& name) {
  return must_be_non_negative(name) ? positive_part(parameter(name)) : parameter(name);
}

Expression Symbols::density(std::size_t species) {
  return graph_.variable(statement_.model.species[species].name, formula::on_state, true);
}

Expression Symbols::rate(std::size_t species) {
  const Species& stated = statement_.model.species[species];
  if (statement_.transitions.empty())
    return parse({stated.rate, place_of(stated.name)}, Context::rate);
  Expression sum = graph_.constant(0);
  for (const auto& [change, rate] : transitions()) {
    const int gain = change.gain_of(species);
    const Expression events = change.actor ? density(*change.actor) * rate : rate;
    sum = gain < 0 ? sum - events : sum + graph_.constant(gain) * events;
  }
  return sum;
}

std::vector<ZoneTransition> Symbols::transitions() {
  std::vector<ZoneTransition> all;
  for (const auto& [change, text] : statement_.transitions) {
    const Expression rate =
        resolve("transition " + std::to_string(all.size()), text, Context::rate);
    all.push_back({change, change.is_net ? rate : positive_part(rate)});
  }
  return all;
}

Expression Symbols::initial(const std::string& name) {
  const auto found = statement_.initial.find(name);
  if (found == statement_.initial.end()) return graph_.constant(0);
  return resolve(name, found->second, Context::initial);
}

Expression Symbols::coefficient(const Setting& formula) {
  return parse(formula, Context::coefficient);
}

Expression Symbols::response(const Setting& formula) { return parse(formula, Context::rate); }

Expression Symbols::age() { return graph_.variable("age", formula::on_age, true); }

Place Symbols::place_of(const std::string& name) const {
  const auto found = statement_.places.find(name);
  return found != statement_.places.end() ? found->second
                                          : Place{"model " + statement_.model.name, 0, name};
}

Expression Symbols::parse(const Setting& formula, Context context) {
  const auto names = [&] {
    std::vector<std::string> known;
    if (context != Context::coefficient) known = species_names(statement_.model);
    for (const auto& entry : statement_.parameters) known.push_back(entry.first);
    for (const auto& entry : overrides_) {
      if (!contains(known, entry.first)) known.push_back(entry.first);
    }
    for (const Term& term : statement_.model.terms) {
      if (context == Context::rate) known.push_back(term.name);
    }
    known.insert(known.end(), statement_.position_names.begin(), statement_.position_names.end());
    for (const auto& entry : statement_.timelines) known.push_back(entry.first);
    known.emplace_back("t");
    if (statement_.has_ages) known.emplace_back("age");
    return known;
  };
  return formula::parse(
      formula, graph_,
      {[&](const std::string& name) { return find(name, context, formula.place); }, names,
       statement_.calendar});
}

std::optional<Expression> Symbols::find(const std::string& name, Context context,
                                        const Place& user) {
  const Model& model = statement_.model;
  if (name == "t") return graph_.variable(name, formula::on_time);
  if (name == "age" && statement_.has_ages) return age();
  if (const auto timeline = statement_.timelines.find(name); timeline != statement_.timelines.end())
    return timeline->second.expression(graph_);
  if (contains(statement_.position_names, name)) {
    return graph_.variable(name, formula::on_position, name == "coast");
  }
  if (const auto species = std::ranges::find(model.species, name, &Species::name);
      species != model.species.end()) {
    if (context == Context::coefficient) {
      refuse(user, "this value cannot depend on the species " + quote(name) +
                       ". Densities may stand in a custom model's equations, in Taxis, and "
                       "in Fertility and Mortality.");
    }
    if (context == Context::initial && statement_.groups.contains(name))
      refuse(user,
             "the age group " + quote(name) + " has no density before the start. Use its species.");
    return context == Context::rate ? density(species - model.species.begin()) : initial(name);
  }
  if (const auto term = std::ranges::find(model.terms, name, &Term::name);
      term != model.terms.end() && context == Context::rate) {
    return resolve(name, {term->formula, place_of(name)}, context);
  }
  if (!resolving_.empty() && resolving_.back() == name && overrides_.contains(name) &&
      statement_.parameters.contains(name)) {
    return graph_.parameter(name, resolve(name + std::string(everywhere),
                                          statement_.parameters.at(name), Context::coefficient));
  }
  if (definition(name) != nullptr) return value(name);
  if (name == "lon" || name == "lat") {
    refuse(user, quote(name) +
                     " needs a georeferenced mesh, and this domain is not. Use x and y, "
                     "or put the mesh's .prj file beside it.");
  }
  return std::nullopt;
}

Expression Symbols::resolve(const std::string& name, const Setting& formula, Context context) {
  if (const auto found = resolved_.find(name); found != resolved_.end()) return found->second;
  if (const auto start = std::ranges::find(resolving_, name); start != resolving_.end()) {
    refuse(formula.place, fmt::format("these formulas form a cycle: {} -> {}. Give one of them a "
                                      "value that does not depend on the others.",
                                      fmt::join(start, resolving_.end(), " -> "), name));
  }
  // Resolution is recursive and each formula may itself nest deeply, so this bounds the stack.
  if (std::ssize(resolving_) >= limits::nesting / 2) {
    refuse(formula.place, fmt::format("more than {} formulas are defined one by the next. Shorten "
                                      "the chain that starts at {}.",
                                      limits::nesting / 2, quote(resolving_.front())));
  }
  resolving_.push_back(name);
  const Expression value = parse(formula, context);
  resolving_.pop_back();
  return resolved_[name] = value;
}

}  // namespace skerry::model
