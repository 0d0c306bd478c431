#include <skerry/study/sweep.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include "command.h"
#include "progress.h"

namespace skerry::app {
namespace {

using analysis::Design;

Design design_of(const Arguments& varied, const std::string& sample, bool sensitivity,
                 const std::string& runs, std::uint64_t seed) {
  std::vector<analysis::Axis> axes;
  for (const std::string& text : varied) axes.emplace_back(text, "--vary");
  if (sample.empty() && !sensitivity) {
    if (!runs.empty())
      refuse({"--runs"}, "a grid has as many runs as values. Remove this, or add --sample.");
    return {axes, Design::Kind::grid, 0, seed};
  }
  if (sensitivity && !sample.empty())
    refuse({"--sample"}, "--sensitivity chooses its own sample. Remove this.");
  if (runs.empty())
    refuse({"--runs"}, "the size of the sample is missing. Add, for instance, --runs 256.");
  const std::size_t samples =
      whole_number({runs, {"--runs"}}, 2, static_cast<std::size_t>(limits::sweep_runs));
  if (sensitivity) return {axes, Design::Kind::sensitivity, samples, seed};
  const bool latin = look_up_keyword({sample, {"--sample"}}, {"lhs", "sobol"}, "sample") == 0;
  return {axes, latin ? Design::Kind::latin_hypercube : Design::Kind::sobol, samples, seed};
}

}  // namespace

int sweep(const Arguments& arguments) {
  study::SweepOptions options;
  Arguments varied;
  std::string directory;
  std::string sample;
  std::string runs;
  std::string seed = "1";
  bool sensitivity = false;
  CommandLine line("sweep", "SCENARIO.prm --vary 'Section/Key=LOW:HIGH:COUNT'... -o DIR");
  // clang-format off
  line.add()
      ("vary", po::value(&varied)->value_name("'Section/Key=VALUES'"), "a,b,c or LOW:HIGH:COUNT, with :log after it for equal ratios; several make a grid")
      ("output,o", po::value(&directory)->value_name("DIR"), "the folder of results; by default results/SCENARIO-sweep")
      ("sample", po::value(&sample)->value_name("lhs|sobol"), "sample each LOW:HIGH, by Latin hypercube or Sobol sequence")
      ("sensitivity", po::bool_switch(&sensitivity), "sample each LOW:HIGH for Sobol indices; takes N x (keys + 2) runs")
      ("runs", po::value(&runs)->value_name("N"), "the size of the sample")
      ("seed", po::value(&seed)->value_name("S"), "of the sample; by default 1")
      ("resume", po::bool_switch(&options.resume), "refuse to replace another sweep's results; the same sweep always resumes");
  // clang-format on
  line.add_scenario_options(options);
  if (!line.parse(arguments, 1, 1)) return 0;

  const std::filesystem::path scenario = line.operands().front();
  options.directory =
      directory.empty() ? "results/" + scenario.stem().string() + "-sweep" : directory;
  options.seed = whole_number({seed, {"--seed"}}, 0, std::size_t{1} << 53U);
  options.progress = Progress("run ");
  const Design design = design_of(varied, sample, sensitivity, runs, options.seed);
  const study::SweepResult result = study::sweep(scenario, design, options);
  if (result.failed > 0)
    note(fmt::format("{} run(s) failed; sweep.csv says why. The first was {}", result.failed,
                     result.first_error));
  print(fmt::format("{} of {} runs succeeded. {} holds {}. To see them:\n  skerry report {}\n",
                    design.runs() - result.failed, design.runs(), options.directory.string(),
                    fmt::join(result.files, ", "), shell_word(options.directory)));
  return 0;
}

}  // namespace skerry::app
