#include "command.h"

namespace skerry::app {

int analyse(const Arguments& arguments) {
  Options common;
  AnalysisOptions options;
  bool as_json = false;
  std::string directory;
  CommandLine line("analyse", "SCENARIO.prm [--json]");
  // clang-format off
  line.add()
      ("json", po::bool_switch(&as_json), "print JSON, with the dispersion relations")
      ("along", po::value(&options.along)->value_name("NAME=LOW:HIGH"), "find thresholds along this parameter")
      ("invader", po::value(&options.invader)->value_name("SPECIES"), "whose establishment to test; by default each species that starts absent")
      ("time", po::value(&options.time)->value_name("T"), "when it arrives; by default at its first release")
      ("output,o", po::value(&directory)->value_name("DIR"), "write the maps of establishment here");
  // clang-format on
  line.add_overwrite_option(options.overwrite);
  line.add_scenario_options(common);
  if (!line.parse(arguments, 1, 1)) return 0;
  options.directory = directory;
  options.notify = note;
  const Findings findings =
      skerry::analyse(Study(Scenario(line.operands().front()), common), options);
  print(as_json ? findings.json : findings.text);
  return 0;
}

}  // namespace skerry::app
