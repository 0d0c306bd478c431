// Adds a process that Skerry does not have: storms. A storm kills some animals at once, pushes the
// others downwind while it lasts, and leaves them starving for a while.
//
// The process only says that in Skerry's general forms. The run of densities, the individuals, the
// budget, the restart and the gradient then work with no further code.
//
//   own_process storms.prm results
#include <skerry/skerry.h>

#include <cstdio>
#include <exception>

namespace {

skerry::Forms storm(const skerry::Process::Settings& keys) {
  const auto number = [&](const char* key) { return "(" + keys.at(key) + ")"; };
  const std::string& species = keys.at("Species");
  const std::string start = number("Time");
  const std::string end = start + " + " + number("Lasts");
  const std::string while_it_blows = "(t >= " + start + ") * (t < " + end + ") * ";

  skerry::Forms forms;
  forms.losses.push_back({"drowning", species, start, keys.at("Drowned")});
  forms.drifts.push_back({species, while_it_blows + number("Wind")});
  forms.removals.push_back(
      {"hunger", species, keys.at("Starving"), end, end + " + " + number("Famine")});
  return forms;
}

using Quantity = skerry::Key::Quantity;

[[maybe_unused]] const bool is_registered = skerry::register_process(
    {"Storm",
     "A storm from the west, and the famine that follows it.",
     {{"Species", "The species that suffers."},
      {"Time", "When the storm begins.", "", Quantity::duration},
      {"Lasts", "How long it blows.", "1 / 52", Quantity::duration},
      {"Drowned", "The share of the animals that it kills at once."},
      {"Wind", "The speed at which it pushes the others eastward.", "0"},
      {"Famine", "How long food is short afterwards.", "0", Quantity::duration},
      {"Starving", "The death rate that the famine adds.", "0"}},
     storm});

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::fputs("Usage: own_process SCENARIO FOLDER\n", stderr);
    return 2;
  }
  const skerry::Study study{skerry::Scenario(argv[1])};

  // Stop the run in the famine, and resume it. The replicates of individuals follow.
  skerry::RunOptions options;
  options.directory = argv[2];
  double reached = 0;
  options.progress = [&](double time, double /*end*/) { reached = time; };
  options.should_stop = [&] { return reached > 1.3; };
  std::printf("Stopped at t = %g.\n", study.write_results(options).time);
  options.resume = true;
  options.should_stop = {};
  std::fputs(study.write_results(options).outcome.c_str(), stdout);

  // The adjoint is for densities, so here the individuals begin only after the count.
  skerry::Options as_densities;
  as_densities.overrides = {"Chance/From=2"};
  const skerry::Likelihood likelihood(skerry::Study(skerry::Scenario(argv[1]), as_densities), {},
                                      "adjoint");
  std::vector<double> gradient;
  likelihood.log_likelihood(likelihood.guesses(), &gradient);
  for (std::size_t k = 0; k < gradient.size(); ++k)
    std::printf("The log-likelihood's derivative by %s is %.6g\n", likelihood.unknowns()[k].c_str(),
                gradient[k]);
  std::printf("%zu of them needed finite differences.\n", likelihood.by_differences().size());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
