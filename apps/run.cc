#include <fmt/format.h>
#include <utility>

#include <csignal>

#include "command.h"
#include "progress.h"

namespace skerry::app {
namespace {

volatile std::sig_atomic_t stop_requested = 0;

extern "C" void request_stop(int /*signal*/) { stop_requested = 1; }

/// The first call installs the signal handlers. Before the first step there is nothing to save.
bool should_stop() {
  static const bool listening =
      std::signal(SIGINT, request_stop) != SIG_ERR && std::signal(SIGTERM, request_stop) != SIG_ERR;
  return listening && stop_requested != 0;
}

}  // namespace

int run(const Arguments& arguments) {
  RunOptions options;
  std::string directory;
  bool only_prepares = false;
  CommandLine line("run", "SCENARIO.prm [-o DIR]");
  line.add()("output,o", po::value(&directory)->value_name("DIR"),
             "the folder of results; by default results/SCENARIO")(
      "resume", po::bool_switch(&options.resume), "go on from the folder's last checkpoint")(
      "prepare", po::bool_switch(&only_prepares),
      "only set up, and store that in the folder; the run then starts at once, and each MPI rank "
      "reads only its own part of the mesh");
  line.add_overwrite_option(options.overwrite);
  line.add_posterior_option(options);
  line.add_scenario_options(options);
  if (!line.parse(arguments, 1, 1)) return 0;

  const std::filesystem::path scenario = line.operands().front();
  options.directory =
      directory.empty() ? "results" / scenario.stem() : std::filesystem::path(directory);
  if (only_prepares) {
    prepare(scenario, options);
    print("Prepared in " + options.directory.string() +
          ". Run the same command without --prepare, on any number of ranks.\n");
    return 0;
  }
  // Shows the simulated time first, and then the number of finished replicates.
  options.progress = [shown = Progress("t = "), has_ended = false](double done,
                                                                   double all) mutable {
    shown(done, all);
    if (done == all && !std::exchange(has_ended, true)) shown = Progress("replicate ");
  };
  options.should_stop = should_stop;
  const RunResult result = skerry::run(scenario, options);
  if (!result.finished) {
    note(result.time > 0
             ? fmt::format("Stopped at t = {:g}, with a checkpoint. To go on, add --resume to the "
                           "same command.",
                           result.time)
             : "Stopped while the cells were being chosen. Give the same command to start again.");
    return 1;
  }
  print(result.outcome + "\nThe results are in " + options.directory.string() + ". To see them:\n");
  if (result.has_frames) {
    print(fmt::format("  paraview --script={}   (or open {})\n",
                      shell_word(options.directory / "view.py"),
                      shell_word(options.directory / "solution.pvd")));
  }
  print("  skerry report " + shell_word(options.directory) + "\n");
  return 0;
}

}  // namespace skerry::app
