// Outlines of our own making, one for each kind of fault that real files have.
#include "geo/grid.h"
#include "mesh/generate.h"
#include "mesh/locate.h"
#include "mesh/topology.h"

#include <fmt/format.h>

#include <numbers>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using geo::IslandRequest;
using geo::Line;
using std::numbers::pi;

Line box(double left, double bottom, double right, double top) {
  return geo::rectangle({{left, bottom}, {right, top}}).front();
}

std::string json_of(const Line& line) {
  Lines points;
  for (const Point p : line) points.push_back(fmt::format("[{}, {}]", p.x, p.y));
  return fmt::format("[{}]", fmt::join(points, ", "));
}

std::string feature(const std::string& type, const std::vector<Line>& lines,
                    const std::string& name = "") {
  Lines parts;
  std::ranges::transform(lines, std::back_inserter(parts), json_of);
  return fmt::format(
      R"({{"type": "Feature", "properties": {{"name": "{}"}}, "geometry": {{"type": "{}", "coordinates": [{}]}}}})",
      name, type, fmt::join(parts, ", "));
}

std::string polygon(const std::vector<Line>& rings, const std::string& name = "") {
  return feature("Polygon", rings, name);
}

Setting geojson(const Lines& features) {
  static int count = 0;
  return {write_file(fmt::format("{}.geojson", ++count),
                     fmt::format(R"({{"type": "FeatureCollection", "features": [{}]}})",
                                 fmt::join(features, ", ")))};
}

IslandRequest in_km(const Setting& coast, const char* size) {
  return {.coast = coast, .cell_size = {size}, .crs = {"km"}};
}

struct Meshed {
  explicit Meshed(const IslandRequest& request)
      : mesh(mesh::triangulate(geo::prepare_island(request, notes.notify))),
        islands(mesh::islands(mesh).areas) {
    for (std::size_t z = 0; z < mesh.zones.size(); ++z)
      area += zones[mesh.zones[z].name] = mesh.zone_areas()[z];
    const auto poor = std::ranges::count_if(
        mesh.cells, [&](const mesh::Cell& cell) { return mesh.smallest_angle(cell) < 20; });
    EXPECT_LE(poor, std::ssize(mesh.cells) / 100);
  }

  Notes notes;
  mesh::Mesh mesh;
  std::vector<double> islands;
  std::map<std::string, double> zones;
  double area = 0;
};

/// Between two parallels, on the WGS 84 ellipsoid, in km².
double belt_area(double south, double north, double degrees_of_longitude) {
  const double e = std::sqrt(0.00669437999014);
  const auto from_equator = [&](double latitude) {
    const double s = std::sin(latitude * pi / 180);
    return 6378.137 * 6378.137 * (1 - e * e) / 2 *
           (s / (1 - e * e * s * s) + std::atanh(e * s) / e);
  };
  return (from_equator(north) - from_equator(south)) * degrees_of_longitude * pi / 180;
}

TEST(Island, KerguelenKeepsItsAreaAndCountsItsIslets) {
  for (const char* size : {"0.5", "1.4"}) {
    const Meshed island(
        {.coast = {source_file("meshes/kerguelen/coast.geojson")}, .cell_size = {size}});
    EXPECT_NEAR(island.area, 7391.9, 0.01 * 7391.9);
    EXPECT_NEAR(island.islands.front(), 6790.5,
                0.001 * 6790.5);  // neither cut nor joined to another
    EXPECT_THAT(island.notes.text,
                HasSubstr(fmt::format("{} islet(s)", 363 - island.islands.size())));
  }
}

TEST(Island, AcrossTheAntimeridianIsOneIslandHoweverItIsStored) {
  for (const Lines& features :
       {Lines{polygon({box(179.5, 70, 180, 70.3)}), polygon({box(-180, 70, -179.5, 70.3)})},
        Lines{polygon({box(179.5, 70, -179.5, 70.3)})},
        Lines{polygon({box(179.5, 70, 180.5, 70.3)})}}) {
    const Meshed island({.coast = geojson(features), .cell_size = {"2"}});
    ASSERT_EQ(island.islands.size(), 1);
    EXPECT_NEAR(island.area / belt_area(70, 70.3, 1), 1, 1e-3);
  }
}

TEST(Island, RoundAPoleHasNoSeam) {
  Line parallel;
  for (int lon = -180; lon <= 180; lon += 5) parallel.push_back({1.0 * lon, -89.5});
  Line cut_to_the_pole = parallel;
  cut_to_the_pole.insert(cut_to_the_pole.end(), {{180, -90}, {-180, -90}, parallel.front()});
  for (const Line& ring : {parallel, cut_to_the_pole}) {
    const Meshed island({.coast = geojson({polygon({ring})}), .cell_size = {"4"}});
    EXPECT_NEAR(island.area / belt_area(-90, -89.5, 360), 1, 2e-3);
    double shore = 0;
    for (const auto& [from, to] : mesh::shore(island.mesh, true)) shore += distance(from, to);
    EXPECT_NEAR(shore / std::sqrt(4 * pi * island.area), 1, 0.01);
  }
}

TEST(Island, LakesAreHolesWithIslandsInThemAndAreNotTheSea) {
  Line clockwise = box(0, 0, 10, 10);
  std::ranges::reverse(clockwise);
  for (const Lines& features :
       {Lines{polygon({clockwise, box(3, 3, 7, 7)}), polygon({box(4, 4, 6, 6)})},
        Lines{feature("MultiLineString",
                      {box(4, 4, 6, 6), clockwise, box(3, 3, 7, 7), box(0, 0, 10, 10)})}}) {
    IslandRequest request = in_km(geojson(features), "0.5");
    request.bands = {{"coast", {"1"}}};
    const Meshed island(request);
    EXPECT_THAT(island.islands, testing::Pointwise(testing::DoubleNear(0.01), {84.0, 4.0}));
    EXPECT_NEAR(island.zones.at("coast"), 100 - 64, 0.01);
    EXPECT_NEAR(geo::SegmentIndex(mesh::shore(island.mesh, false)).nearest({5, 5}).distance, 5,
                1e-6);
  }
}

TEST(Island, LinesInPiecesWithSmallGapsClose) {
  const Meshed island(
      in_km(geojson({feature("MultiLineString", {{{0, 0}, {10, 0}, {10, 0}, {10, 10}},
                                                 {{0, 0.01}, {0, 10}, {10, 10}},
                                                 {{20, 0}, {21, 1}, {22, 0}, {23, 1}, {24, 0}}})}),
            "0.5"));
  EXPECT_NEAR(island.area, 100, 0.01);
  EXPECT_THAT(island.notes.text,
              AllOf(HasSubstr("1 gap(s)"), HasSubstr("1 line(s) too far from closed")));
}

TEST(Island, ABowTieAndPartsThatTouchAtAPointStayApart) {
  for (const Lines& features : {Lines{polygon({{{0, 0}, {10, 10}, {10, 0}, {0, 10}, {0, 0}}})},
                                Lines{polygon({box(0, 0, 5, 5)}), polygon({box(5, 5, 10, 10)})}}) {
    const Meshed island(in_km(geojson(features), "0.3"));
    EXPECT_THAT(island.islands, testing::Pointwise(testing::DoubleNear(0.1), {25.0, 25.0}));
    EXPECT_THAT(island.notes.text, HasSubstr("parted"));
  }
}

TEST(Island, NarrowStraitsAndIsthmusesSurviveCoarseCells) {
  const Meshed strait(
      in_km(geojson({polygon({box(0, 0, 5, 10)}), polygon({box(5.001, 0.3, 10, 10.3)})}), "1"));
  EXPECT_EQ(strait.islands.size(), 2);
  IslandRequest request = in_km(geojson({polygon({box(0, 0, 5, 10)}), polygon({box(6, 0, 11, 10)}),
                                         polygon({box(4, 5, 7, 5.03)})}),
                                "0.5");
  request.zones = {{"east", geojson({polygon({box(5.5, -1, 12, 11)})})}};
  const Meshed isthmus(request);
  EXPECT_EQ(isthmus.islands.size(), 1);
  EXPECT_NEAR(isthmus.zones.at("east"), 50, 0.3);
}

TEST(Island, RoughRandomIslandsKeepTheirAreasAndZones) {
  for (unsigned seed = 1; seed <= 8; ++seed) {
    std::mt19937 random(seed);
    const auto blob = [&](Point centre, double radius) {
      std::vector<double> phases(200);
      for (double& phase : phases) phase = uniform(random, 0, 2 * pi);
      Line ring;
      for (int k = 0; k < 1500; ++k) {
        const double angle = 2 * pi * k / 1500;
        double r = 0;
        for (int wave = 2; wave < 200; ++wave)
          r += 0.3 * std::pow(wave, -1.1) * std::sin(wave * angle + phases[wave]);
        ring.push_back(centre + radius * std::exp(r) * Point{std::cos(angle), std::sin(angle)});
      }
      ring.push_back(ring.front());
      return ring;
    };
    const Line coast = blob({0, 0}, 20);
    const Line first = blob({12, 3}, 12);
    const Line second = blob({0, -10}, 12);
    IslandRequest request = in_km(geojson({polygon({coast})}), "0.5");
    request.zones = {{"first", geojson({polygon({first})})},
                     {"second", geojson({polygon({second})})}};
    request.bands = {{"shore", {"1.5"}}};
    const Meshed island(request);
    const geo::Region land({{coast}});
    const geo::Region outside_first = land.minus(geo::Region({{first}}));
    EXPECT_EQ(island.islands.size(), 1);
    EXPECT_NEAR(island.area / land.area(), 1, 0.01);
    EXPECT_NEAR(island.zones.at("first") / (land.area() - outside_first.area()), 1, 0.03) << seed;
    EXPECT_NEAR(island.zones.at("second") /
                    (outside_first.area() - outside_first.minus(geo::Region({{second}})).area()),
                1, 0.03)
        << seed;
  }
}

TEST(Island, ZonesWithOverlapsAndCracksLeaveNoSlivers) {
  IslandRequest request =
      in_km(geojson({polygon({box(0, 0, 4, 10)}, "Pr\xE9, haut"),
                     polygon({box(4.0005, 0, 7.5, 10)}, "b"), polygon({box(7, 0, 10, 10)}, "c")}),
            "0.5");
  request.zone_field = {"NAME"};
  const Meshed island(request);
  EXPECT_EQ(island.islands.size(), 1);
  EXPECT_THAT(island.mesh.zone_names(), testing::ElementsAre("Pré, haut", "b", "c"));
  EXPECT_THAT(island.mesh.zone_areas(),
              testing::Pointwise(testing::DoubleNear(0.1), {40.0, 35.0, 25.0}));
}

TEST(Island, AZoneFarNarrowerThanACellKeepsItsWidth) {
  IslandRequest request = in_km(geojson({polygon({box(0, 0, 10, 10)})}), "0.5");
  request.zones = {{"ditch", geojson({polygon({box(5, -1, 5.04, 11)})})}};
  EXPECT_NEAR(Meshed(request).zones.at("ditch"), 0.4, 0.012);
}

TEST(Island, CellsAreFinerWhereAskedAndOnlyTheLargestIslandsAreKept) {
  IslandRequest request =
      in_km(geojson({polygon({box(0, 0, 20, 20)}), polygon({box(30, 0, 35, 5)})}), "1");
  request.keep_largest = {"1"};
  request.coast_size = {"0.25"};
  request.zones = {{"colony", geojson({polygon({box(12, 12, 15, 15)})})}};
  request.zone_sizes = {{"colony", {"0.2"}}};
  const Meshed island(request);
  EXPECT_NEAR(island.area, 400, 0.1);
  for (const auto& [place, size] :
       {std::pair(Point{0.01, 8}, 0.25), {Point{13.5, 13.5}, 0.2}, {Point{6, 6}, 1}}) {
    EXPECT_NEAR(island.mesh.longest_side(island.mesh.cells[locate(island.mesh, place).cell]) / size,
                1.1, 0.45);
  }
}

TEST(Island, RastersGiveBandsAndClasses) {
  const geo::Grid grid = geo::Grid::over({{0, 0}, {10, 10}}, 0.05);
  geo::Band cone{"height", {}};
  for (int k = 0; k < grid.rows * grid.columns; ++k)
    cone.values.push_back(500 -
                          100 * distance(grid.centre(k % grid.columns, k / grid.columns), {5, 5}));
  const std::string heights = write_file("cone.tif", geotiff(grid, {}, {cone}).bytes);
  const std::string classes =
      write_file("cover.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\n7 1\n1 3\n");
  IslandRequest request = in_km(geojson({polygon({box(0, 0, 10, 10)})}), "0.2");
  request.raster_zones = {{"top", {heights + "@300.."}},
                          {"slope", {heights + "@100..300"}},
                          {"scrub", {classes + "@3,7"}}};
  const Meshed island(request);
  EXPECT_NEAR(island.zones.at("top") / (4 * pi), 1, 0.03);
  EXPECT_NEAR(island.zones.at("slope") / (12 * pi), 1, 0.03);
  EXPECT_NEAR(island.zones.at("scrub") / (50 - 8 * pi), 1, 0.03);
}

TEST(Island, ListsOfPointsAreReadInAnyDialect) {
  for (const char* text :
       {"lon,lat\n70,-49\n70.5,-49\n70.5,-48.8\n70,-48.8\n",
        "# lat lon were swapped\n# lon lat\n70 -49\n70.5 -49\n70.5 -48.8\n70 -48.8\n",
        "70 -49\n70.5 -49\n\n70.5 -48.8\n70 -48.8\n70 -49\n",
        "My "
        "island\r\nId;Latitude;Longitude\r\n1;-49;70\r\n2;-49;70,5\r\n3;"
        "\u221248,8;70,5\r\n4;-48,8;70\r\n;;\r\n"}) {
    EXPECT_NEAR(Meshed({.coast = {write_file("list.csv", text)}, .cell_size = {"1"}}).area /
                    belt_area(-49, -48.8, 0.5),
                1, 1e-3)
        << text;
  }
}

TEST(Island, WhatCannotBeMeshedIsRefusedWithTheRemedy) {
  const auto complaint = [](const IslandRequest& request) {
    return refusal([&] { geo::prepare_island(request, Notes().notify); });
  };
  const Setting square = geojson({polygon({box(0, 0, 10, 10)})});
  EXPECT_THAT(complaint(in_km(square, "0.0005")), HasSubstr("9.24e+08 cells"));
  EXPECT_THAT(complaint(in_km(square, "500")), HasSubstr("in kilometres"));
  EXPECT_THAT(
      complaint({.coast = geojson({polygon({box(5e5, 4e6, 6e5, 5e6)})}), .cell_size = {"1"}}),
      HasSubstr("--crs"));
  EXPECT_THAT(complaint({.coast = {write_file("c.csv", "x,y\n70,5,-49\n")}, .cell_size = {"1"}}),
              AllOf(HasSubstr("c.csv:2"), HasSubstr("decimal commas")));
  EXPECT_THAT(
      complaint({.coast = {write_file("cut.geojson", R"({"type": "Feat)")}, .cell_size = {"1"}}),
      HasSubstr("cannot be read"));
  for (const std::string header :
       {"lat_deg,lat_min,lon_deg,lon_min", "Latitude (S),Longitude (W)"}) {
    EXPECT_THAT(
        complaint({.coast = {write_file("c.csv", header + "\n54,36\n")}, .cell_size = {"1"}}),
        HasSubstr("ambiguous"));
  }
  for (const std::string lost : {"#N/A", "NaN"}) {
    EXPECT_THAT(complaint({.coast = {write_file("c.csv", "x,y\n0,0\n" + lost + ",1\n")},
                           .cell_size = {"1"}}),
                HasSubstr("c.csv:3"));
  }
  IslandRequest request = in_km(square, "1");
  request.zones = {{"far", geojson({polygon({box(20, 20, 30, 30)})})}};
  EXPECT_THAT(complaint(request), HasSubstr("'far' has no land"));
}

}  // namespace
}  // namespace skerry::test
