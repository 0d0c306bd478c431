#include "command.h"

namespace skerry::app {

int models(const Arguments& arguments) {
  bool markdown = false;
  CommandLine line("models", "[NAME]");
  line.add()("markdown", po::bool_switch(&markdown), "print the reference page of all models");
  if (!line.parse(arguments, 0, 1)) return 0;
  if (markdown) {
    print(model_reference());
  } else if (line.operands().empty()) {
    print(model_listing() +
          "\n`skerry models NAME` prints the equations and a scenario to start from.\n");
  } else {
    print(starter_scenario(line.operands().front()));
  }
  return 0;
}

}  // namespace skerry::app
