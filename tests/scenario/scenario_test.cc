#include "scenario/scenario.h"
#include "geo/grid.h"

#include <boost/algorithm/string/replace.hpp>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

const std::string plain = R"(subsection Domain
  set Shape = rectangle
  set Cell size = 0.25
end
subsection Model
  set Name = logistic
end
subsection Parameters
  set r = 1.5  # croissance, à peu près
  set K = 100 - x
  set d_p = 0.1
end
subsection Zone pré
  set Where = x > 0.5
  set K = K / 2
end
subsection Release first
  set Count = 5
  set At = 0.5, 0.5
end
subsection Time
  set End = 1
end
)";

Simulation load(const std::string& text, const Lines& settings = {}) {
  return Simulation(write_file("s.prm", text), {.overrides = settings});
}

std::string edited(const std::string& from, const std::string& to) {
  EXPECT_THAT(plain, HasSubstr(from));
  return boost::replace_all_copy(plain, from, to);
}

TEST(Scenario, ReadsTheSameHoweverItIsTypedAndSaved) {
  const double expected = finished(load(plain)).total("P", "pré");
  for (const std::string& text :
       {"\xEF\xBB\xBF" + plain, edited("\n", "\r\n"), edited(" ", "\t"), edited(" ", "\u00A0"),
        edited("-", "\u2212"), edited("é", "e\u0301"),
        boost::replace_all_copy(boost::replace_all_copy(edited("é", "\xE9"), "à", "\xE0"), "è",
                                "\xE8"),
        edited("subsection Time\n  set End", "SUBSECTION time\n  Set END"),
        edited("Cell size", "cell   SIZE"), edited("rectangle", "Rectangle"),
        edited("100 - x", "100 \\\n   - x")}) {
    EXPECT_EQ(finished(load(text)).total("P", "pré"), expected) << text;
  }
}

TEST(Scenario, FaultsAreNamedWithFileLineKeyAndRemedy) {
  const std::vector<std::array<std::string, 4>> faults = {
      {"Cell size", "Cel size", "s.prm:3: Domain/Cel size", "Did you mean 'Cell size'?"},
      {"subsection Time", "subsection Tiem", "s.prm:21", "Did you mean 'Time'?"},
      {"logistic", "logistik", "s.prm:6: Model/Name", "Did you mean 'logistic'?"},
      {"set d_p", "set dp", "s.prm:11: Parameters/dp", "Did you mean 'd_p'?"},
      {"set K = K / 2", "set k = 2", "s.prm:15: Zone pré/k", "Did you mean 'K'?"},
      {"  set d_p = 0.1\n", "", "s.prm:8: Parameters", "set d_p"},
      {"set Where = x > 0.5", "", "s.prm:13: Zone pré", "unknown zone"},
      {"x > 0.5", "x > 5", "s.prm:14", "no cell"},
      {"set Count", "set Species = p\n set Count", "s.prm:18: Release first/Species",
       "Did you mean 'P'?"},
      {"1.5", "-1.5", "s.prm:9: Parameters/r", "negative"},
      {"100 - x", "0.2 - x", "s.prm:10: Parameters/K", "negative"},
      {"1.5", "1 - 2*t", "s.prm:9: Parameters/r", "at t = 1"},
      {"Count = 5", "Count = -5", "s.prm:18", "negative"},
      {"1.5", "1,5", "s.prm:9: Parameters/r", "decimals with a point"},
      {"0.25", "0,25", "s.prm:3", "decimals with a point"},
      {"0.5, 0.5", "0,5, 0,5", "s.prm:19", "decimal points"},
      {"100 - x", "100 - (x", "s.prm:10: Parameters/K", "')' is missing"},
      {"100 - x", "sqrt(x - 0.5)", "s.prm:10: Parameters/K", "NaN"},
      {"1.5", "0/0", "s.prm:9", "NaN"},
      {"100 - x", "K + 1", "Parameters/K", "cycle"},
      {"100 - x", "P", "s.prm:10", "cannot depend on the species"},
      {"100 - x", "lat", "s.prm:10", "georeferenced"},
      {"0.5, 0.5", "1.5, 0.5", "s.prm:19: Release first/At", "in the sea"},
      {"set Shape = rectangle\n  set Cell size = 0.25", "set Mesh = gone.msh",
       "s.prm:2: Domain/Mesh", "no such file"},
      {"set End = 1", "set End = 1\n set end = 2", "s.prm:23", "first set on line 22"},
      {"set End = 1\nend", "set End = 1", "s.prm:21", "never closed"},
      {"0.25", "1e-5", "s.prm:3", "2e+10 cells"},
      {"set End = 1", "set End = 1\n set Step = 1e-12", "s.prm:23", "1e+12 steps"},
      {"subsection Time", "include s.prm\nsubsection Time", "s.prm:21", "loop"}};
  for (const auto& [from, to, place, remedy] : faults) {
    EXPECT_THAT(refusal([text = edited(from, to)] { load(text); }),
                AllOf(HasSubstr(place), HasSubstr(remedy)));
  }
}

TEST(Scenario, FaultySettingsOnTheCommandLineAreRefusedToo) {
  const std::vector<std::pair<Lines, std::string>> faults = {
      {{"Initial/P=-1"}, "negative"},
      {{"Initial/Q=1"}, "unknown species"},
      {{"Output/Every=1e-7"}, "1e+07 frames"},
      {{"Control/Rate=1", "Control/Zones=pre"}, "Did you mean 'pré'?"},
      {{"Control/Rate=1", "Control/Species=cats"}, "unknown species"},
      {{"Control/Rate=-1"}, "negative"},
      {{"Control/Fraction=90"}, "above 1"},
      {{"Control/Rate=1", "Control/From=5", "Control/To=2"}, "before it starts"},
      {{"Control/Rate=1", "Control/Quota=5"}, "exactly one of"},
      {{"Fence/Zone=moor"}, "unknown zone"},
      {{"Model/Name=custom", "Model/Species=P", "Model/Rates/P=r*K*sqrt(-1 - P)"}, "NaN"},
      {{"End"}, "Section/Key=value"}};
  for (const auto& [settings, remedy] : faults)
    EXPECT_THAT(refusal([given = settings] { load(plain, given); }), HasSubstr(remedy));
}

TEST(Scenario, AnIncludedFileIsOverriddenAndItsPathsAreItsOwn) {
  write_file("mes données/grid é.asc",
             "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n3 9\n");
  write_file("mes données/base.prm", plain + "subsection Rasters\n set soil = grid é.asc\nend\n");
  const auto state = load(
      "include mes données\\base.prm\nsubsection Initial\n set P = soil\nend\nsubsection Release "
      "first\n set Count = 0\nend\n");
  EXPECT_EQ(state.density("P").front(), 3);
}

TEST(Scenario, TheResolvedTextReadsBackAsItself) {
  const std::string first = to_text(
      scenario::interpret(scenario::read_document(write_file("s.prm", edited("pré", "pré \\#1"))))
          .document);
  EXPECT_THAT(first, AllOf(HasSubstr("set Scheme = strang"), HasSubstr("set Radius = auto"),
                           HasSubstr("pré \\#1")));
  EXPECT_EQ(
      to_text(
          scenario::interpret(scenario::read_document(write_file("again.prm", first))).document),
      first);
}

TEST(Scenario, ARasterIsReprojectedAndItsGapsFollowTheRule) {
  const geo::Grid grid =
      geo::Grid::over({{37.5, -47.1}, {38.1, -46.75}}, 0.005);  // Marion, but not Prince Edward
  geo::Band band{"", {}};
  for (int k = 0; k < grid.rows * grid.columns; ++k)
    band.values.push_back(grid.centre(k % grid.columns, 0).x);
  const std::string file = write_file("lon.tif", geotiff(grid, geo::Crs::lon_lat(), {band}).bytes);
  const auto with = [&](const std::string& rule, const std::string& initial) {
    return simulation_of("marion/cats", {"Domain/Cell size=1", "Rasters/east=" + file + rule,
                                         "Initial/B=" + initial});
  };
  EXPECT_LT(with("", "abs(east - lon)").total("B", "Marion"), 1e-9);
  EXPECT_NEAR(
      with("", "east").total("B", "Prince Edward") / with("", "lon").total("B", "Prince Edward"), 1,
      1e-4);
  EXPECT_EQ(with(" else 0", "east").total("B", "Prince Edward"), 0);
}

TEST(Scenario, RastersAndFencesAreReadInTheCoastsCoordinates) {
  const fs::path coast = write_file(
      "grid.csv", "x,y\n500000,4500000\n510000,4500000\n510000,4510000\n500000,4510000\n");
  const fs::path raster = write_file(
      "halves.asc",
      "ncols 2\nnrows 2\nxllcorner 500000\nyllcorner 4500000\ncellsize 5000\n1 0\n1 0\n");
  const fs::path fence = write_file("fence.csv", "x,y\n507000,4490000\n507000,4520000\n");
  const auto spread = [&](const std::string& crs) {
    return finished({"Domain/Coastline=" + coast.string(), "Domain/CRS=" + crs,
                     "Domain/Cell size=0.25", "Rasters/west=" + raster.string(),
                     "Fence/Line=" + fence.string(), "Model/Name=malthus", "Parameters/r=0",
                     "Parameters/d_p=1e3", "Initial/P=west", "Time/End=1", "Time/Step=0.01"});
  };
  for (const char* crs : {"m", "EPSG:32742"})
    EXPECT_NEAR(std::ranges::max(spread(crs).density("P")), 5 / 7.0, 0.02) << crs;
  write_file("halves.prj",
             "Projection UTM\nZone 42\nDatum WGS84\nUnits METERS\nYshift 10000000.0\nParameters\n");
  EXPECT_NEAR(spread("EPSG:32742").total("P"), 50, 1.5);
}

TEST(Scenario, AnEventAfterTheEndIsReported) {
  Notes notes;
  Simulation(write_file("s.prm", plain),
             {.overrides = {"Release first/Time=2030"}, .notify = notes.notify})
      .advance_to(0);
  EXPECT_THAT(notes.text, HasSubstr("t = 2030, after the End"));
}

TEST(Scenario, AReleaseAddsExactlyItsCountAndStaysOnItsIsland) {
  for (const char* radius : {"0", "0.01", "3", "60"}) {
    const auto state = simulation_of(
        "marion/cats", {"Domain/Cell size=1", std::string("Release cats/Radius=") + radius});
    EXPECT_NEAR(state.total("C"), 5, 1e-12);
    EXPECT_EQ(state.total("C", "Prince Edward"), 0);
  }
  EXPECT_THAT(
      refusal([] {
        simulation_of("marion/cats", {"Domain/Cell size=1", "Release cats/At=37.9, -46.75"});
      }),
      HasSubstr("in the sea"));
}

TEST(Scenario, EveryShippedOneLoads) {
  int count = 0;
  for (const auto& entry : fs::recursive_directory_iterator(source_file("params"))) {
    if (entry.path().extension() != ".prm") continue;
    const bool is_large = entry.path().parent_path().filename() == "kerguelen";
    EXPECT_NO_THROW(
        Simulation(entry.path(), {.overrides = is_large ? Lines{kerguelen_domain()} : Lines{}}))
        << entry.path();
    ++count;
  }
  EXPECT_GT(count, 40);
}

}  // namespace
}  // namespace skerry::test
