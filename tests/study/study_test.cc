// The public interface: one set-up, and many runs.
#include <skerry/skerry.h>

#include <nlohmann/json.hpp>

#include <future>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using testing::ElementsAre;

Study study_of(const Lines& settings) { return Study(Scenario(), {settings, 1}); }

const Lines growth =
    custom_model({"u=r*u"}) + Lines{"Domain/Shape=point", "Parameters/r=0", "Time/End=10"};

/// Marion in small, with all that reads a map: zones by latitude, the coast's distance, a release.
Study marion(const Lines& settings = {}) {
  return Study(
      Scenario(source_file("params/marion/cats.prm")),
      {Lines{"Domain/Cell size=1", "Time/Step=0.05", "Time/End=2", "Parameters/lon0=37.855",
             "Release cats/At=lon0, -46.877", "Shore/Species=C", "Shore/Loss=0.1*(lat < -46.9)"} +
           settings,
       1});
}

TEST(Study, AValueGivesWhatTheSameSettingWould) {
  const Study study = marion({"Zone Marion/K_b=K_b/2", "Zone Marion/d_c=1"});
  const std::vector<Values> cases = {{{"r_c", 1.3}},   {{"r_c", 0}, {"d_b", 0}},
                                     {{"K_b", 700}},   {{"Zone Marion/d_c", 4}},
                                     {{"lon0", 37.8}}, {{"Zone Marion/K_b", 0}}};
  const std::vector<double> usual = finished(study.start()).density("C");
  for (const Values& values : cases) {
    Scenario typed = study.scenario();
    for (const auto& [name, value] : values)
      typed.set(name.starts_with("Zone") ? name : "Parameters/" + name, value);
    const std::vector<double> density = finished(study.start(values)).density("C");
    EXPECT_EQ(density, finished(study.variant(typed).start()).density("C"))
        << values.begin()->first;
    EXPECT_NE(density, usual);
  }
}

TEST(Study, ParametersThatAreFormulasFollowTheirParts) {
  const Study study = study_of(growth + Lines{"Parameters/r=b - m", "Parameters/b=0.3",
                                              "Parameters/m=0.2", "Initial/u=10*b"});
  EXPECT_NEAR(finished(study.start({{"b", 0.5}})).total("u"), 5 * std::exp(3), 1e-7);
  EXPECT_NEAR(finished(study.start({{"r", -0.1}})).total("u"), 3 * std::exp(-1), 1e-9);
  EXPECT_TRUE(std::isnan(study.parameters().at("r")));
  EXPECT_EQ(study.start({{"m", 1}}).parameters().at("m"), 1);
}

TEST(Study, EveryNumberOfAnEventMayBeAFormula) {
  const Study study =
      study_of(growth + Lines{"Parameters/n=1", "Release/Count=100*n", "Release/Time=n/2",
                              "Control a/Fraction=n/8", "Control a/From=n", "Control a/Every=2*n",
                              "Control a/To=4*n", "Control a/Cost=n", "Control b/Quota=n + 1",
                              "Control b/From=7 + n", "Control b/Cost per year=10*n"});
  const Simulation end = finished(study.start({{"n", 2}}));
  EXPECT_NEAR(end.total("u"), 200 * 0.75 * 0.75 - 3, 1e-8);
  const auto summary = nlohmann::json::parse(end.summary());
  EXPECT_EQ(summary["arrivals"][0]["time"], 1);
  EXPECT_NEAR(summary["management"][0]["cost"], 2 * 87.5, 1e-8);
  EXPECT_EQ(summary["management"][1]["cost"], 20);
  EXPECT_THAT(refusal([&] {
                std::ignore = study.start({{"n", 9}});
              }),
              AllOf(HasSubstr("Control a/Fraction"), HasSubstr("above 1")));
  EXPECT_THAT(refusal([&] {
                std::ignore = study.start({{"n", -1}});
              }),
              HasSubstr("'100*n' gives -100"));
}

TEST(Study, RoundOffInAFormulaAddsNoCullAndDropsNoRelease) {
  const Study study =
      study_of(growth + Lines{"Initial/u=1024", "Parameters/gap=1", "Control/Fraction=0.5",
                              "Control/Every=gap", "Control/To=3*gap", "Release/Count=1",
                              "Release/Time=3*gap", "Time/End=0.3"});
  EXPECT_NEAR(finished(study.start({{"gap", 0.1}})).total("u"), 129, 1e-9);
}

TEST(Study, AFencesNumbersMayBeFormulas) {
  // Two well-mixed halves of length 1/2 even out at the rate 4 p, while the fence stands.
  const Study study =
      study_of(custom_model({"u=0"}) +
               Lines{"Parameters/d_u=1e4", "Domain/Shape=interval", "Domain/Cell size=0.05",
                     "Zone a/Where=x < 0.5", "Parameters/p=1", "Fence/Zone=a",
                     "Fence/Permeability=p/4", "Fence/To=1/p", "Release/Count=2",
                     "Release/At=min(p, 0.25)", "Release/Radius=p/10", "Time/End=3"});
  Simulation run = study.start({{"p", 0.5}});
  run.advance_to(1.5);
  EXPECT_NEAR(run.total("u", "a"), 1 + std::exp(-0.75), 1e-3);
  EXPECT_NEAR(finished(run).total("u", "a"), 1, 1e-3);
}

TEST(Study, RefusesWhatTheScenarioCouldNotHave) {
  const Study study = study_of(custom_model({"u=u*season(0, w)"}) +
                               Lines{"Domain/Shape=interval", "Domain/Cell size=0.1",
                                     "Parameters/edge=0.5", "Parameters/half=edge",
                                     "Parameters/w=0.5", "Zone a/Where=x < half", "Time/End=1"});
  const std::vector<std::pair<Values, std::string>> cases = {
      {{{"du", 1}}, "Did you mean 'd_u'"},
      {{{"d_u", -1}}, "Parameters/d_u: the value is negative"},
      {{{"d_u", NAN}}, "finite"},
      {{{"edge", 0.2}}, "shapes the mesh"},
      {{{"w", 3}}, "longer than its period"}};
  for (const auto& entry : cases)
    EXPECT_THAT(refusal([&] { std::ignore = study.start(entry.first); }), HasSubstr(entry.second));
  for (const auto& entry :
       std::vector<std::pair<std::string, std::string>>{{"1,500", "decimals with a point"},
                                                        {"5 cats", "without a unit"},
                                                        {"2*x", "varies with place"},
                                                        {"2*rr", "'r'"}})
    EXPECT_THAT(refusal([&] { study_of(growth + Lines{"Release/Count=" + entry.first}); }),
                HasSubstr(entry.second));
}

TEST(Study, ARunsWarningsAreThoseOfItsOwnValues) {
  const Study study =
      study_of(growth + Lines{"Parameters/when=20", "Release/Count=1", "Release/Time=when"});
  EXPECT_THAT(study.start().warnings(), ElementsAre(HasSubstr("t = 20, after the End")));
  EXPECT_THAT(study.start({{"when", 30}}).warnings(),
              ElementsAre(HasSubstr("t = 30, after the End")));
  EXPECT_THAT(study.start({{"when", 3}}).warnings(), testing::IsEmpty());
}

TEST(Study, WarnsOfAValueThatEveryZoneReplaces) {
  const Study study = study_of(growth + Lines{"Zone land/r=0.1"});
  EXPECT_THAT(study.start({{"r", 1}}).warnings(), ElementsAre(HasSubstr("has no effect")));
  EXPECT_THAT(study.start({{"Zone land/r", 1}}).warnings(), testing::IsEmpty());
}

TEST(Study, ThreadsShareIt) {
  const Study study = marion({"Parameters/d_c=200"});  // stiff, so that the ordering is shared too
  const auto cats = [&](int k) {
    const Study own = k % 3 == 0 ? study.variant(study.scenario().set("Time/Step", 0.1)) : study;
    Simulation first = own.start({{"r_c", 0.5 + 0.1 * k}, {"lon0", 37.8 + 0.01 * k}});
    first.advance_to(1);
    return finished(first).total("C") + own.lon_lat().front()[0];
  };
  std::vector<std::future<double>> run_workers;
  for (int k = 0; k < 6; ++k) run_workers.push_back(std::async(std::launch::async, cats, k));
  for (int k = 0; k < 6; ++k) EXPECT_EQ(run_workers[k].get(), cats(k));
}

TEST(Study, TheThreadsOfASweepShareIt) {
  const TemporaryDirectory folder;
  SweepOptions options;
  options.threads = 2;
  options.directory = folder.path();
  for (const char* second : {"Parameters/lon0=37.8,37.85", "Domain/Cell size=1,1.5"}) {
    options.vary = {"Parameters/r_c=0.5,1,-1", second};
    const SweepResult result = sweep(marion(), options);
    EXPECT_EQ(result.runs, 6);
    EXPECT_EQ(result.failed, 2);
    EXPECT_THAT(result.first_error, HasSubstr("--vary: Parameters/r_c: the value is negative"));
  }
}

TEST(Simulation, ACopyGoesOnByItselfAndBitForBit) {
  for (const Study& study :
       {marion({"Time/Step=auto"}), study_of(growth + Lines{"Parameters/r=-400", "Initial/u=1"})}) {
    const std::string species = study.species().back();
    Simulation first = study.start();
    for (int k = 0; k < 5; ++k) first.step();
    Simulation second = first;
    first = finished(std::move(first));
    EXPECT_EQ(second.steps(), 5);
    second = finished(std::move(second));
    EXPECT_EQ(first.density(species), second.density(species));
    EXPECT_EQ(first.summary(), second.summary());
    EXPECT_EQ(first.records().tables.front().numbers, second.records().tables.front().numbers);
  }
}

TEST(Simulation, AnObserverSeesEachStepAndMayStopTheRun) {
  Simulation run = study_of(growth + Lines{"Parameters/r=0.1", "Initial/u=1"}).start();
  std::size_t seen = 0;
  run.add_observer([&](const Simulation& now) {
    EXPECT_NEAR(now.total("u"), std::exp(0.1 * now.time()), 1e-9);
    if (++seen == 20) throw Stopped();
  });
  EXPECT_THROW(run.advance_to(10), Stopped);
  EXPECT_EQ(run.steps(), 20);
  run.advance_to(10);
  EXPECT_EQ(seen, run.steps());
  EXPECT_EQ(run.records().times.size(), 101);
  EXPECT_THAT(refusal([&] { run.step(); }), HasSubstr("at its End"));
}

TEST(Simulation, DensitiesAndParametersChangeOnTheWay) {
  Simulation run = study_of(growth + Lines{"Parameters/when=1", "Control/Fraction=0.5",
                                           "Control/From=when", "Output/Every=2"})
                       .start();
  run.set_density("u", {8});
  run.advance_to(2);
  run.set_density("u", {10});
  run.set_parameters({{"r", 0.25}});
  EXPECT_THAT(refusal([&] { run.set_parameters({{"when", 5}}); }), HasSubstr("across the present"));
  EXPECT_THAT(refusal([&] { run.set_density("u", {-1}); }), HasSubstr("0 or more"));
  EXPECT_THAT(refusal([&] { run.set_density("u", {1, 1}); }), HasSubstr("one for each"));
  run.advance_to(6);
  const Records::Table& budget = run.records().tables.back();
  EXPECT_THAT(run.records().times, ElementsAre(0, 2, 4, 6));
  const double total = 10 * std::exp(1);
  EXPECT_THAT(std::vector(budget.numbers.end() - 5, budget.numbers.end()),
              testing::Pointwise(testing::DoubleNear(1e-8),
                                 std::vector<double>{8, 6, total - 10, 4, total}));
}

TEST(Simulation, WhatWasSpentStaysSpent) {
  const Study study =
      study_of(custom_model({"u=0"}) +
               Lines{"Domain/Shape=interval", "Domain/Cell size=0.25", "Zone a/Where=x < 0.5",
                     "Initial/u=100", "Parameters/price=1", "Parameters/until=2",
                     "Parameters/built=9", "Control/Quota=1", "Control/To=until",
                     "Control/Cost=price", "Control/Cost per year=10*price", "Fence/Zone=a",
                     "Fence/From=built", "Fence/Cost=100*price", "Time/End=10"});
  Simulation run = study.start();
  run.advance_to(3);  // two years and two animals, at 1
  run.set_parameters({{"price", 2}, {"until", 8}, {"built", 0}});
  run.advance_to(4);  // one, and the fence, at 2
  run.set_parameters({{"price", 5}});
  const auto spent = nlohmann::json::parse(finished(run).summary())["management"];  // four at 5
  EXPECT_NEAR(spent[0]["cost"], 11 * (2 * 1 + 1 * 2 + 4 * 5), 1e-8);
  EXPECT_EQ(spent[1]["cost"], 200);
}

TEST(Simulation, AnObserverMayChangeTheRun) {
  Simulation run = study_of(growth + Lines{"Release/Count=5", "Control/Rate=0"}).start();
  run.set_density("u", {1});
  const Records& records = run.records();
  int later_calls = 0;
  run.add_observer([&](const Simulation& now) {
    if (now.time() != 4) return;
    run.set_parameters({{"r", 0.5}});
    for (int k = 0; k < 100; ++k) run.add_observer([&](const Simulation&) { ++later_calls; });
  });
  run.advance_to(10);
  EXPECT_NEAR(run.total("u"), std::exp(3), 1e-7);
  EXPECT_GE(later_calls, 100 * 60);
  EXPECT_EQ(records.times.back(), 10);
  const std::vector<double>& budget = records.table("budget").numbers;
  EXPECT_THAT(std::vector(budget.begin(), budget.begin() + 5), ElementsAre(0, 1, 0, 0, 1));
}

TEST(Simulation, NewValuesBeforeAnyStepHoldFromTheStart) {
  Simulation run =
      study_of(growth + Lines{"Parameters/n=1", "Initial/u=n", "Release/Count=10*n"}).start();
  run.set_parameters({{"n", 2}});
  EXPECT_EQ(run.total("u"), 22);
  run.set_density("u", {5});
  run.set_parameters({{"n", 3}});
  EXPECT_EQ(run.total("u"), 5);
}

TEST(Study, OnlyAFenceThatStopsThemBoundsAReleaseOfAnimals) {
  const Study study =
      study_of(custom_model({"u=0", "v=0"}) +
               Lines{"Domain/Shape=interval", "Domain/Cell size=0.05", "Zone a/Where=x < 0.5",
                     "Fence/Zone=a", "Fence/Species=u", "Parameters/built=0", "Fence/From=built",
                     "Release a/Species=u", "Release a/Count=4", "Release a/At=0.4",
                     "Release a/Radius=0.2", "Release b/Species=v", "Release b/Count=4",
                     "Release b/At=0.4", "Release b/Radius=0.2", "Time/End=2"});
  EXPECT_EQ(study.start().total("u", "land"), 0);
  EXPECT_NEAR(study.start().total("v", "land"), 1, 1e-12);
  EXPECT_NEAR(study.start({{"built", 1}}).total("u", "land"), 1, 1e-12);
}

TEST(Study, ARateThatPassesZeroIsNoFold) {
  AnalysisOptions options;
  options.along = "r=-1:1";
  const Study study =
      study_of(growth + Lines{"Model/Rates/u=r*u*(1 - u/(100 + r))", "Parameters/r=1"});
  EXPECT_THAT(analyse(study, options).json,
              AllOf(HasSubstr("transcritical"), Not(HasSubstr("fold"))));
}

TEST(Study, TakesItsOwnParametersBack) {
  const Study study =
      study_of(custom_model({"u=0"}) + Lines{"Domain/Shape=interval", "Domain/Cell size=0.1",
                                             "Parameters/edge=0.5", "Zone a/Where=x < edge",
                                             "Initial/u=edge", "Time/End=1"});
  EXPECT_NEAR(study.start(study.parameters()).total("u", "a"), 0.25, 1e-14);
}

TEST(Study, ASweepsExtremesCoverTheWholeSecondHalf) {
  const TemporaryDirectory folder;
  SweepOptions options;
  options.directory = folder.path();
  options.vary = {"Parameters/r=0.1"};
  sweep(study_of(growth + Lines{"Initial/u=1"}), options);
  // e^0.5 and e
  EXPECT_THAT(read_text(folder.path() / "sweep.csv", 1000),
              testing::ContainsRegex(",1.648721[0-9]*,2.718281"));
}

TEST(Study, ItsCellsCoverItsZones) {
  const Study study =
      study_of(custom_model({"u=0"}) + Lines{"Domain/Shape=rectangle", "Domain/Extent=2, 1",
                                             "Domain/Cell size=0.25", "Zone a/Where=x < 0.5",
                                             "Fence/Zone=a", "Time/End=1"});
  const auto nodes = study.nodes();
  std::map<std::string, double> areas;
  for (std::size_t c = 0; c < study.cells().size(); ++c) {
    const auto corner = [&](int k) {
      return Point{nodes[study.cells()[c][k]][0], nodes[study.cells()[c][k]][1]};
    };
    areas[study.zones()[study.cell_zones()[c]]] += signed_area(corner(0), corner(1), corner(2));
  }
  EXPECT_THAT(areas, ElementsAre(std::pair("a", 0.5), std::pair("land", 1.5)));
  EXPECT_EQ(nodes.size(), 9 * 5 + 5);
}

TEST(Study, LongWorkStopsWhenAsked) {
  const StopCheck soon = [asked = 0]() mutable { return ++asked > 3; };
  EXPECT_THROW(Study(Scenario(source_file("params/marion/cats.prm")), {}, StopCheck(soon)),
               Stopped);
  AnalysisOptions options;
  options.should_stop = soon;
  EXPECT_THROW(analyse(marion(), options), Stopped);
}

TEST(Scenario, ItsPathsOutlastAChangeOfDirectory) {
  const fs::path before = fs::current_path();
  fs::current_path(source_file("params"));
  const Scenario scenario("marion/cats.prm");
  const Scenario typed =
      Scenario(scenario).set("Domain/Coastline", "../meshes/marion/coast.geojson");
  fs::current_path(before.root_path());
  for (const Scenario& one : {scenario, typed})
    EXPECT_NO_THROW(Study(one, {{"Domain/Cell size=2"}}));
  fs::current_path(before);
}

TEST(Scenario, TakesFlagsAndDropsSubsections) {
  Scenario scenario;
  scenario.set("Output/Frames", false).set("Control cull/Rate", 1).set("control cull", "");
  EXPECT_THAT(refusal([&] { scenario.set("Control cul", ""); }), HasSubstr("no subsection"));
  EXPECT_THAT(refusal([&] { scenario.set("Control cul/Rate", ""); }), HasSubstr("missing"));
  EXPECT_EQ(scenario.text(), "subsection Output\n  set Frames = false\nend\n");
}

TEST(Scenario, CopiesAreIndependentAndTextReadsBack) {
  const Scenario first = Scenario::from_text("subsection Time\n set End = 5\nend\n");
  Scenario second = first;
  second.set("time/end", 0.1).set_at({"Zone a/b #1", "K"}, "2");
  EXPECT_THAT(refusal([&] { second.set("Release x/Cuont", 1); }), HasSubstr("'Count'"));
  EXPECT_EQ(first.text(), "subsection Time\n  set End = 5\nend\n");
  EXPECT_EQ(Scenario::from_text(second.text()).text(),
            "subsection Zone a/b \\#1\n  set K = 2\nend\nsubsection Time\n  set End = 0.1\nend\n");
}

}  // namespace
}  // namespace skerry::test
