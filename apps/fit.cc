#include <fmt/format.h>

#include "command.h"
#include "progress.h"

namespace skerry::app {

int fit(const Arguments& arguments) {
  FitOptions options;
  std::string directory;
  std::string draws;
  std::string seed = "1";
  std::string starts;
  CommandLine line("fit", "SCENARIO.prm [-o DIR]");
  // clang-format off
  line.add()
      ("output,o", po::value(&directory)->value_name("DIR"), "the folder of results; by default results/SCENARIO-fit")
      ("draws", po::value(&draws)->value_name("N"), "from the posterior; by default until the chains have mixed, and 0 for the best fit alone")
      ("seed", po::value(&seed)->value_name("S"), "of the starts and the draws; by default 1")
      ("starts", po::value(&starts)->value_name("N"), "of the search; by default 4, and 12 on a point")
      ("profile", po::value(&options.profiles)->value_name("NAME|all"), "find this unknown's profile likelihood too")
      ("sampler", po::value(&options.sampler)->value_name("auto|independence|nuts"), "by default the first that works")
      ("since", po::value(&options.since)->value_name("TIME|DIR"), "test a forecast of the rows after this time, date or earlier fit; by default of the last ones")
      ("resume", po::bool_switch(&options.resume), "refuse to replace another fit's results; the same fit always resumes");
  // clang-format on
  line.add_overwrite_option(options.overwrite);
  line.add_scenario_options(options);
  if (!line.parse(arguments, 1, 1)) return 0;

  const std::filesystem::path scenario = line.operands().front();
  options.directory =
      directory.empty() ? "results/" + scenario.stem().string() + "-fit" : directory;
  if (!draws.empty())
    options.draws = input::whole_number(draws, "--draws", 0, FitOptions::most_draws);
  options.seed = input::whole_number(seed, "--seed", 0, std::size_t{1} << 53U);
  if (!starts.empty()) options.starts = input::whole_number(starts, "--starts", 1, 1000);
  options.progress = StagedProgress();
  options.chooses_cells = false;
  const Study study(Scenario(scenario), options);
  options.overrides.clear();
  print(skerry::fit(study, options).text);
  print(fmt::format("The results are in {}. To see them:\n  skerry report {}\n",
                    options.directory.string(), shell_word(options.directory)));
  if (options.draws != 0)
    print(fmt::format("For a forecast:\n  skerry run {} --posterior {}\n", shell_word(scenario),
                      shell_word(options.directory)));
  return 0;
}

}  // namespace skerry::app
