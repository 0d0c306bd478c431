#include <fmt/format.h>

#include "command.h"
#include "progress.h"

namespace skerry::app {

int optimise(const Arguments& arguments) {
  PlanOptions options;
  std::string directory;
  std::string seed = "1";
  std::string starts;
  std::string rounds = std::to_string(options.rounds);
  CommandLine line("optimise", "SCENARIO.prm [-o DIR]");
  // clang-format off
  line.add()
      ("output,o", po::value(&directory)->value_name("DIR"), "the folder of results; by default results/SCENARIO-plan")
      ("seed", po::value(&seed)->value_name("S"), "of the starts; by default 1")
      ("starts", po::value(&starts)->value_name("N"), "of the search; by default 4, and 8 for a small problem")
      ("rounds", po::value(&rounds)->value_name("N"), "of the search, at the most; by default 8")
      ("resume", po::bool_switch(&options.resume), "refuse to replace another search's results; the same search always resumes");
  // clang-format on
  line.add_overwrite_option(options.overwrite);
  line.add_posterior_option(options);
  line.add_scenario_options(options);
  if (!line.parse(arguments, 1, 1)) return 0;

  const std::filesystem::path scenario = line.operands().front();
  options.directory =
      directory.empty() ? "results/" + scenario.stem().string() + "-plan" : directory;
  options.seed = input::whole_number(seed, "--seed", 0, std::size_t{1} << 53U);
  options.rounds = input::whole_number(rounds, "--rounds", 1, 1000);
  if (!starts.empty()) options.starts = input::whole_number(starts, "--starts", 1, 1000);
  options.progress = StagedProgress();
  options.chooses_cells = false;
  const Study study(Scenario(scenario), options);
  options.overrides.clear();
  print(skerry::optimise(study, options).text);
  print(
      fmt::format("The plan is {}, and its run is in {}. To see them:\n  skerry report {}\n  "
                  "skerry report {}\n",
                  (options.directory / "plan.prm").string(), (options.directory / "run").string(),
                  shell_word(options.directory), shell_word(options.directory / "run")));
  return 0;
}

}  // namespace skerry::app
