// Adds a model to the catalogue from outside Skerry, and runs a scenario that names it.
#include <skerry/model/model.h>
#include <skerry/study/simulation.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw skerry::InputError("usage: own_model SCENARIO.prm RESULTS_FOLDER");
  skerry::Model model;
  model.name = "gompertz";
  model.summary = "growth that slows with the logarithm of the density";
  model.species = {{"P", "population", "r*P*log(K/P)"}};
  model.parameters = {{"r", "growth rate", "1/year"}, {"K", "carrying capacity", "animals/km²"}};
  skerry::register_model(model);

  skerry::RunOptions options;
  options.directory = argv[2];
  std::cout << skerry::run(argv[1], options).outcome;
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
