#include "command.h"
#include "progress.h"

namespace skerry::app {

int verify(const Arguments& arguments) {
  Options common;
  VerifyOptions options;
  bool as_json = false;
  std::string directory;
  CommandLine line("verify", "SCENARIO.prm [--json] [-o DIR]");
  // clang-format off
  line.add()
      ("json", po::bool_switch(&as_json), "print JSON")
      ("output,o", po::value(&directory)->value_name("DIR"), "a finished run of this scenario, whose report is to show the errors; by default results/SCENARIO, if it is one");
  // clang-format on
  line.add_scenario_options(common);
  if (!line.parse(arguments, 1, 1)) return 0;

  const std::filesystem::path scenario = line.operands().front();
  options.must_match = !directory.empty();
  options.directory =
      directory.empty() ? "results" / scenario.stem() : std::filesystem::path(directory);
  options.progress = [progress = Progress("")](double share) mutable { progress(share, 1); };
  options.notify = note;
  const Findings findings = skerry::verify(Study(Scenario(scenario), common), options);
  print(as_json ? findings.json : findings.text);
  return 0;
}

}  // namespace skerry::app
