#include <fmt/format.h>

#include "command.h"

namespace skerry::app {

int check(const Arguments& arguments) {
  Options options;
  CommandLine line("check", "SCENARIO.prm");
  line.add_scenario_options(options);
  if (!line.parse(arguments, 1, 1)) return 0;
  options.chooses_cells = false;
  const Study study(Scenario(line.operands().front()), options);
  const Simulation simulation = study.start();
  const std::size_t rows = check_observations(study, options.notify);
  const std::size_t numbers = check_choices(study);
  print(fmt::format("Ready to run: species {}; zones {}; {} node(s); until t = {:g}.\n",
                    fmt::join(simulation.species(), ", "), fmt::join(simulation.zones(), ", "),
                    simulation.nodes().size(), simulation.end_time()));
  print("The model's transitions:\n");
  for (const auto& [name, formula] : study.transitions())
    print(fmt::format("  set {} = {}\n", name, formula));
  if (rows > 0) print(fmt::format("{} row(s) of observations can be fitted.\n", rows));
  if (numbers > 0) print(fmt::format("{} number(s) can be chosen.\n", numbers));
  return 0;
}

}  // namespace skerry::app
