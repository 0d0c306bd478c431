#include <fmt/format.h>

#include "command.h"

namespace skerry::app {

int check(const Arguments& arguments) {
  Options options;
  CommandLine line("check", "SCENARIO.prm");
  line.add_scenario_options(options);
  if (!line.parse(arguments, 1, 1)) return 0;
  const Simulation simulation(line.operands().front(), options);
  print(fmt::format("Ready to run: species {}; zones {}; {} node(s); until t = {:g}.\n",
                    fmt::join(simulation.species(), ", "), fmt::join(simulation.zones(), ", "),
                    simulation.nodes().size(), simulation.end_time()));
  return 0;
}

}  // namespace skerry::app
