// Advances a scenario, and prints the number of cats ten times on the way.
#include <skerry/study/simulation.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc < 2) throw skerry::InputError("usage: count_cats SCENARIO.prm ['Section/Key=value']...");
  skerry::Options options;
  options.overrides.assign(argv + 2, argv + argc);
  skerry::Simulation simulation(argv[1], options);
  for (int tenth = 1; tenth <= 10; ++tenth) {
    simulation.advance_to(tenth / 10.0 * simulation.end_time());
    std::cout << "year " << simulation.time() << ": " << simulation.total("C") << " cats\n";
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
