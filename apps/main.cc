#include <csignal>
#include <iostream>
#include <map>

#include "command.h"

namespace {

using skerry::app::Arguments;

constexpr const char* usage = R"(Skerry predicts what introduced species do to an island's natives.

  skerry mesh COAST --size KM -o OUT.msh   mesh a coastline, with zones
  skerry models [NAME]                     the models; with NAME, a scenario to start from
  skerry keys                              every section and key of a scenario
  skerry check SCENARIO.prm                load and validate everything, compute nothing
  skerry run SCENARIO.prm [-o DIR]         simulate
  skerry verify SCENARIO.prm               refine the cell and the step; each figure's error
  skerry analyse SCENARIO.prm              equilibria, stability, thresholds, establishment
  skerry sweep SCENARIO.prm --vary ...     many runs over a range of values
  skerry fit SCENARIO.prm [-o DIR]         fit unknown parameters to field data
  skerry optimise SCENARIO.prm [-o DIR]    the best plan that a budget can buy
  skerry update SCENARIO.prm -o DIR        fit again, and plan or forecast the rest
  skerry report DIR...                     a page of results, or a comparison of several

`skerry COMMAND --help` lists a command's options.
)";

int dispatch(const Arguments& arguments) {
  namespace app = skerry::app;
  const std::map<std::string, int (*)(const Arguments&)> commands = {
      {"analyse", app::analyse},   {"check", app::check},   {"fit", app::fit},
      {"mesh", app::mesh},         {"models", app::models}, {"report", app::report},
      {"optimise", app::optimise}, {"run", app::run},       {"sweep", app::sweep},
      {"verify", app::verify},     {"keys", app::keys},     {"update", app::update}};
  if (arguments.empty()) throw skerry::InputError(std::string("a command is missing.\n\n") + usage);
  const std::string& name = arguments.front();
  if (name == "--help" || name == "-h" || name == "help" || name == "--version") {
    app::print(name == "--version" ? std::string("skerry ") + skerry::version() + "\n" : usage);
    return 0;
  }
  std::vector<std::string> names;
  names.reserve(commands.size());
  for (const auto& command : commands) names.push_back(command.first);
  if (!commands.contains(name))
    throw skerry::InputError(skerry::input::unknown("command", name, names));
  const auto command = commands.at(name);
  const Arguments rest(arguments.begin() + 1, arguments.end());
  if (command == app::run || command == app::sweep || command == app::fit ||
      command == app::optimise || command == app::update)
    return command(rest);
  int status = 0;
  skerry::Ranks::on_first([&] { status = command(rest); });
  return status;
}

/// Prints an error, once if all ranks have it. If only some do, aborts so that no rank hangs.
int fail(const std::string& message, int status) {
  const bool shared = skerry::Ranks::have_all_failed();
  if (skerry::Ranks::is_first() || !shared) std::cerr << "skerry: " << message << '\n';
  if (!shared) skerry::Ranks::abort(status);
  return status;
}

}  // namespace

/// The launcher calls this.
extern "C" int skerry_main(int argc, char** argv) {
  const skerry::Ranks ranks(argc, argv);
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);  // exceeding `ulimit -f` then fails like a full disk
  try {
    return dispatch({argv + 1, argv + argc});
  } catch (const skerry::InputError& error) {
    return fail(error.what(), 2);
  } catch (const std::bad_alloc&) {
    return fail("out of memory. Use larger cells, or more MPI ranks on more machines.", 1);
  } catch (const std::exception& error) {
    return fail(error.what(), 1);
  }
}
