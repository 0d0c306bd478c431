#include "stochastic/simulator.h"

#include "tools/fixtures.h"
#include "workflows/implementations.h"

namespace skerry::test {
namespace {

using stochastic::SimulatorState;

const stochastic::Simulator::Observer no_observer = [](const auto&, const auto&) {};

/// A scenario with its simulator.
struct Simulated {
  explicit Simulated(const Lines& settings)
      : study(study_of(settings)),
        compiled(study.implementation().compiled),
        simulator(compiled.instantiate(), compiled.mesh().discrete_space,
                  compiled.zoned().map_variables) {}

  SimulatorState at(double time, std::uint64_t replicate) {
    SimulatorState current = simulator.start({1, replicate}, no_observer);
    simulator.advance(current, time, no_observer);
    return current;
  }

  Study study;
  const setup::CompiledScenario& compiled;
  stochastic::Simulator simulator;
};

double animals(const SimulatorState& current) {
  return stochastic::count_of(current.population.node_counts.front());
}

const Lines births_and_deaths = {"Domain/Shape=point",
                                 "Model/Name=custom",
                                 "Model/Species=u",
                                 "Model/Transitions/birth=u -> u + u at 1.5",
                                 "Model/Transitions/death=u -> at 1",
                                 "Chance/Species=u",
                                 "Initial/u=1",
                                 "Time/End=2",
                                 "Output/Every=1"};

/// Kendall's (1948) chance that the descendants of one animal have died out.
double kendall(double time) { return std::expm1(0.5 * time) / (1.5 * std::exp(0.5 * time) - 1); }

TEST(Simulator, HasKendallsChanceOfExtinctionWithAPauseAtAnyTime) {
  Simulated simulated(births_and_deaths);
  constexpr int replicates = 4000;
  std::array<double, 2> gone{};
  for (int replicate = 0; replicate < replicates; ++replicate) {
    SimulatorState current = simulated.at(0.37, replicate);
    ASSERT_EQ(current.state.time, 0.37);
    gone[0] += animals(current) == 0 ? 1.0 / replicates : 0;
    simulated.simulator.advance(current, HUGE_VAL, no_observer);
    gone[1] += animals(current) == 0 ? 1.0 / replicates : 0;
  }
  EXPECT_NEAR(gone[0], kendall(0.37), 4 * std::sqrt(0.25 / replicates));
  EXPECT_NEAR(gone[1], kendall(2), 4 * std::sqrt(0.25 / replicates));
}

TEST(Simulator, CopiesWithOtherKeysAreIndependentFutures) {
  Simulated simulated(births_and_deaths + Lines{"Initial/u=3"});
  std::uint64_t replicate = 0;
  while (animals(simulated.at(1, replicate)) != 2) ++replicate;
  const SimulatorState pair = simulated.at(1, replicate);
  constexpr int copies = 4000;
  double gone = 0;
  for (std::uint64_t copy = 0; copy < copies; ++copy) {
    SimulatorState future = pair;
    future.random_key = {2, copy};
    simulated.simulator.advance(future, 2, no_observer);
    gone += animals(future) == 0 ? 1.0 / copies : 0;
  }
  EXPECT_NEAR(gone, std::pow(kendall(1), 2), 4 * std::sqrt(0.25 / copies));
}

TEST(Simulator, AStoredStateGoesOnAsIfItHadNeverStopped) {
  const Lines cats_and_prey = {"Domain/Shape=rectangle",
                               "Domain/Extent=3, 2",
                               "Domain/Cell size=0.25",
                               "Model/Name=holling",
                               "Parameters/r=1",
                               "Parameters/K=50",
                               "Parameters/a=0.1",
                               "Parameters/h=0.2",
                               "Parameters/e=0.5",
                               "Parameters/m=0.4",
                               "Parameters/d_n=0.1",
                               "Parameters/d_p=0.2",
                               "Initial/N=K",
                               "Initial/P=4",
                               "Chance/Species=P",
                               "Chance/Home range/P=0.4",
                               "Control/Species=P",
                               "Control/Quota=3",
                               "Control/From=0.7",
                               "Jump/Species=P",
                               "Jump/Rate=0.3",
                               "Jump/Scale=0.8",
                               "Time/End=2",
                               "Output/Every=0.5"};
  for (const Lines& more : {Lines{}, Lines{"Time/Step=0.05", "Chance/From=0.3"}}) {
    Simulated first(cats_and_prey + more);
    Simulated second(cats_and_prey + more);
    const SimulatorState unbroken = first.at(2, 7);
    ASSERT_GT(unbroken.population.removed.front(), 0);
    std::string bytes = store(first.at(0.5, 7));
    for (const double time : {1.0, 1.5, 2.0}) {
      second.at(time, 8);  // another replicate in between
      SimulatorState resumed = stochastic::restore(bytes, second.simulator.problem());
      second.simulator.advance(resumed, time, no_observer);
      bytes = store(resumed);
    }
    const SimulatorState last = stochastic::restore(bytes, second.simulator.problem());
    EXPECT_EQ(last.state.fields.front(), unbroken.state.fields.front());
    EXPECT_EQ(last.population.removed, unbroken.population.removed);
    EXPECT_EQ(stochastic::count_of(last.population.node_counts.back()),
              stochastic::count_of(unbroken.population.node_counts.back()));
    const Simulated finer(cats_and_prey + more + Lines{"Domain/Cell size=0.171"});
    EXPECT_THAT(refusal([&] { stochastic::restore(bytes, finer.simulator.problem()); }),
                HasSubstr("another mesh"));
    bytes.back() ^= 1;
    EXPECT_THAT(refusal([&] { stochastic::restore(bytes, second.simulator.problem()); }),
                HasSubstr("damaged"));
  }
}

}  // namespace
}  // namespace skerry::test
