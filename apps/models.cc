#include <skerry/model/reference.h>
#include <skerry/support/text.h>

#include "command.h"

namespace skerry::app {

int models(const Arguments& arguments) {
  bool markdown = false;
  CommandLine line("models", "[NAME]");
  line.add()("markdown", po::bool_switch(&markdown), "print the reference page of all models");
  if (!line.parse(arguments, 0, 1)) return 0;
  if (markdown) {
    print(model::reference_page());
  } else if (line.operands().empty()) {
    print(model::catalogue_listing() +
          "\n`skerry models NAME` prints the equations and a scenario to start from.\n");
  } else {
    const std::string& name = line.operands().front();
    print(model::starter_scenario(lower_case(name) == "custom" ? model::custom_example()
                                                               : find_model(name)));
  }
  return 0;
}

}  // namespace skerry::app
