#include <skerry/model/model.h>

#include "support/text.h"

#include <map>

#include "model/transitions.h"

namespace skerry {
namespace {

std::map<std::string, Model>& catalogue() {
  static std::map<std::string, Model> by_name;
  return by_name;
}

}  // namespace

bool register_model(Model model) {
  const std::string name = lower_case(model.name);
  if (name.empty() || name == "custom" || catalogue().contains(name)) {
    throw InputError("the model name " + quote(model.name) + " is taken. Choose another.");
  }
  if (model.species.empty()) {
    throw InputError("the model " + quote(model.name) + " has no species. Give it one or more.");
  }
  if (!model.transitions.empty()) {
    const std::vector<std::string> rates = model::rate_formulas(model);
    for (std::size_t s = 0; s < rates.size(); ++s) {
      Species& species = model.species[s];
      if (!species.rate.empty() && species.rate != rates[s])
        throw InputError("in the model " + quote(model.name) + ", the rate of " + species.name +
                         " is not what the transitions give. Clear the rates, or the transitions.");
      species.rate = rates[s];
    }
  }
  catalogue().emplace(name, std::move(model));
  return true;
}

std::vector<Model> models() {
  std::vector<Model> all;
  for (const auto& entry : catalogue()) all.push_back(entry.second);
  return all;
}

Model find_model(const std::string& name) {
  std::vector<std::string> names;
  for (const auto& entry : catalogue()) names.push_back(entry.first);
  names.emplace_back("custom");
  const auto found = catalogue().find(names[look_up_keyword({name}, names, "model")]);
  if (found == catalogue().end()) {
    throw InputError("'custom' is not in the catalogue: its equations stand in the scenario.");
  }
  return found->second;
}

}  // namespace skerry
