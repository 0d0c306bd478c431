#include <fmt/format.h>

#include "command.h"
#include "progress.h"

namespace skerry::app {

int sweep(const Arguments& arguments) {
  SweepOptions options;
  std::string directory;
  std::string runs;
  std::string seed = "1";
  CommandLine line("sweep", "SCENARIO.prm --vary 'Section/Key=LOW:HIGH:COUNT'... -o DIR");
  // clang-format off
  line.add()
      ("vary", po::value(&options.vary)->value_name("'Section/Key=VALUES'"), "a,b,c or LOW:HIGH:COUNT, with :log after it for equal ratios; several make a grid")
      ("output,o", po::value(&directory)->value_name("DIR"), "the folder of results; by default results/SCENARIO-sweep")
      ("sample", po::value(&options.sample)->value_name("lhs|sobol"), "sample each LOW:HIGH, by Latin hypercube or Sobol sequence")
      ("sensitivity", po::bool_switch(&options.sensitivity), "sample each LOW:HIGH for Sobol indices; takes N x (keys + 2) runs")
      ("runs", po::value(&runs)->value_name("N"), "the size of the sample")
      ("seed", po::value(&seed)->value_name("S"), "of the sample; by default 1")
      ("resume", po::bool_switch(&options.resume), "refuse to replace another sweep's results; the same sweep always resumes");
  // clang-format on
  line.add_overwrite_option(options.overwrite);
  line.add_posterior_option(options);
  line.add_scenario_options(options);
  if (!line.parse(arguments, 1, 1)) return 0;

  const std::filesystem::path scenario = line.operands().front();
  options.directory =
      directory.empty() ? "results/" + scenario.stem().string() + "-sweep" : directory;
  options.seed = input::whole_number(seed, "--seed", 0, std::size_t{1} << 53U);
  if (!runs.empty()) options.runs = input::whole_number(runs, "--runs", 2, SweepOptions::most_runs);
  options.progress = Progress("run ");
  const SweepResult result = skerry::sweep(Scenario(scenario), options);
  if (result.failed > 0)
    note(fmt::format("{} run(s) failed; sweep.csv says why. The first was {}", result.failed,
                     result.first_error));
  print(fmt::format("{} of {} runs succeeded. {} holds {}. To see them:\n  skerry report {}\n",
                    result.runs - result.failed, result.runs, options.directory.string(),
                    fmt::join(result.files, ", "), shell_word(options.directory)));
  return 0;
}

}  // namespace skerry::app
