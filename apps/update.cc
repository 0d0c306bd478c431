#include "command.h"
#include "progress.h"

namespace skerry::app {
namespace {

namespace fs = std::filesystem;

/// The folders of the earlier fit, this fit, and any earlier plan or forecast.
std::vector<fs::path> to_compare(const fs::path& earlier, const fs::path& earlier_fit,
                                 const fs::path& fit) {
  std::vector<fs::path> folders = {earlier_fit, fit};
  for (const fs::path& run : {earlier / "plan" / "run", earlier / "forecast"}) {
    if (fs::exists(run / "chance.json")) folders.push_back(run);
  }
  return folders;
}

}  // namespace

int update(const Arguments& arguments) {
  Options common;
  std::string directory;
  std::string earlier;
  std::string draws;
  std::string seed = "1";
  CommandLine line("update", "SCENARIO.prm -o DIR [--earlier DIR]");
  // clang-format off
  line.add()
      ("output,o", po::value(&directory)->value_name("DIR"), "the folder for this season's fit, and for its plan or forecast")
      ("earlier", po::value(&earlier)->value_name("DIR"), "the last update or fit, to compare with")
      ("draws", po::value(&draws)->value_name("N"), "from the posterior; by default as many as are needed")
      ("seed", po::value(&seed)->value_name("S"), "of the starts and the draws; by default 1");
  // clang-format on
  line.add_scenario_options(common);
  if (!line.parse(arguments, 1, 1)) return 0;
  if (directory.empty())
    throw InputError("an update needs a folder of its own. Give one, as in `-o season-3`.");
  const fs::path root = directory;
  const fs::path earlier_fit =
      fs::exists(fs::path(earlier) / "fit") ? fs::path(earlier) / "fit" : fs::path(earlier);
  if (!earlier.empty() && (!fs::exists(earlier_fit / "fit.json") ||
                           fs::weakly_canonical(earlier_fit) == fs::weakly_canonical(root / "fit")))
    throw InputError(
        "--earlier: give the folder of a finished update or fit, other than that of this update.");

  const fs::path scenario = line.operands().front();
  common.chooses_cells = false;
  const Study study(Scenario(scenario), common);
  const bool has_choices = check_choices(study) > 0;
  FitOptions fitting;
  static_cast<Options&>(fitting) = common;
  fitting.overrides.clear();
  fitting.directory = root / "fit";
  fitting.seed = input::whole_number(seed, "--seed", 0, std::size_t{1} << 53U);
  if (!draws.empty())
    fitting.draws = input::whole_number(draws, "--draws", 4, FitOptions::most_draws);
  fitting.since = earlier.empty() ? "" : earlier_fit.string();
  fitting.progress = StagedProgress();
  print(skerry::fit(study, fitting).text + "\n");
  Ranks::on_first([&] {
    const fs::path page = earlier.empty()
                              ? write_report({fitting.directory})
                              : write_report(to_compare(earlier, earlier_fit, fitting.directory),
                                             root / "comparison.html");
    print("Open " + page.string() + " in a browser.\n\n");
  });

  // fitted.prm includes every --set. Given again, one for an unknown would hold that fixed.
  Arguments next = {(fitting.directory / "fitted.prm").string(), "--posterior",
                    fitting.directory.string(), "-o",
                    (root / (has_choices ? "plan" : "forecast")).string()};
  if (common.threads > 0) next.insert(next.end(), {"--threads", std::to_string(common.threads)});
  if (has_choices) next.insert(next.end(), {"--seed", seed});
  return has_choices ? optimise(next) : run(next);
}

}  // namespace skerry::app
