#include "command.h"

namespace skerry::app {

int keys(const Arguments& arguments) {
  CommandLine line("keys", "");
  if (line.parse(arguments, 0, 0)) print(scenario_reference());
  return 0;
}

}  // namespace skerry::app
