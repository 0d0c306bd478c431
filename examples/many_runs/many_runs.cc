// Builds a scenario in memory, sets it up once, and runs it with other values. Rats live on a strip
// of land between two lethal shores; they persist if it is wider than π sqrt(d / r), which for
// these illustrative values needs r > 0.617.
#include <skerry/skerry.h>

#include <algorithm>
#include <iostream>

int main() try {
  skerry::Scenario scenario;
  scenario.set("Domain/Shape", "interval").set("Domain/Extent", 4).set("Domain/Cell size", 0.05);
  scenario.set("Model/Name", "custom")
      .set("Model/Species", "R")
      .set("Model/Rates/R", "r*R*(1 - R/100)");
  scenario.set("Parameters/r", 1).set("Parameters/d_r", 1).set("Parameters/bait", 0);
  scenario.set("Initial/R", 10).set("Shore sea/Loss", "all").set("Control bait/Rate", "bait");
  scenario.set("Time/End", 200);
  const skerry::Study study(scenario);

  for (const double r : {0.5, 0.7, 1.0}) {
    skerry::Simulation run = study.start({{"r", r}});
    double fewest = run.total("R");
    run.add_observer(
        [&](const skerry::Simulation& now) { fewest = std::min(fewest, now.total("R")); });
    run.advance_to(100);

    // A copy takes another course from here.
    skerry::Simulation baited = run;
    baited.set_parameters({{"bait", 0.2}});
    baited.advance_to(200);
    run.advance_to(200);
    const auto fate = [](const skerry::Simulation& end) {
      return end.total("R") > 1 ? "persist" : "die out";
    };
    std::cout << "r = " << r << ": they " << fate(run) << ", and with bait they " << fate(baited)
              << "; the fewest were " << fewest << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
