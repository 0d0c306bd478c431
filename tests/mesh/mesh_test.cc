#include "mesh/delaunay.h"
#include "mesh/locate.h"
#include "mesh/msh_file.h"
#include "mesh/shapes.h"
#include "mesh/topology.h"

#include <numbers>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

/// The least of cot α + cot β over all edges, counting each zone's side of an edge by itself.
double least_weight(const mesh::Mesh& mesh) {
  std::map<std::pair<mesh::Facet, int>, double> weights;
  for (const mesh::Cell& cell : mesh.cells) {
    EXPECT_GT(mesh.measure(cell), 0);
    for (int k = 0; k < 3; ++k) {
      const mesh::Facet edge = facet(mesh, cell, k);
      const Point apex = mesh.nodes[cell.nodes[k]];
      weights[{edge, cell.zone}] +=
          dot(mesh.nodes[edge.first] - apex, mesh.nodes[edge.second] - apex) /
          (2 * mesh.measure(cell));
    }
  }
  return std::ranges::min_element(weights, {}, [](const auto& entry) { return entry.second; })
      ->second;
}

/// Wedges of uneven length, each a zone, round one point.
mesh::Mesh star(int wedges, unsigned seed) {
  std::mt19937 random(seed);
  mesh::Mesh mesh{.nodes = {{0, 0}}};
  for (int k = 0; k < wedges; ++k) {
    const double angle = 2 * std::numbers::pi * (k + uniform(random, 0, 0.5)) / wedges;
    mesh.nodes.push_back(uniform(random, 0.2, 1) * Point{std::cos(angle), std::sin(angle)});
    mesh.cells.push_back({{0, k + 1, (k + 1) % wedges + 1}, k});
    mesh.zones.push_back({std::to_string(k), k + 1});
  }
  return mesh;
}

TEST(Delaunay, RepairLeavesNoPositiveStiffnessEntryAndKeepsEveryZone) {
  int obtuse_meshes = 0;
  for (unsigned seed = 0; seed < 40; ++seed) {
    mesh::Mesh mesh =
        seed % 4 == 0 ? distorted_square(12, seed) : star(5 + static_cast<int>(seed) % 9, seed);
    const std::vector<double> areas = mesh.zone_areas();
    obtuse_meshes += least_weight(mesh) < -0.01 ? 1 : 0;
    const mesh::Repairs repairs = make_monotone(mesh);
    EXPECT_GT(least_weight(mesh), -1e-6) << seed;
    EXPECT_LT(repairs.added_nodes, 200) << seed;
    EXPECT_THAT(mesh.zone_areas(), testing::Pointwise(testing::DoubleNear(1e-13), areas));
  }
  EXPECT_GT(obtuse_meshes, 30);
}

TEST(Delaunay, AGridIsLeftAlone) {
  mesh::Mesh mesh = mesh::rectangle({0.7, 0.3}, 0.01);
  const mesh::Repairs repairs = make_monotone(mesh);
  EXPECT_EQ(repairs.flips + repairs.added_nodes, 0);
}

TEST(Locate, AReleaseIsCentredOnItsPointAtAnyRadius) {
  const mesh::Mesh mesh = distorted_square(10, 1);
  for (const double radius : {0.0, 1e-6, 0.03, 0.3}) {
    Point centre;
    for (const auto& [node, weight] : weights_around(mesh, locate(mesh, {0.43, 0.51}), radius))
      centre = centre + weight * mesh.nodes[node];
    EXPECT_LT(distance(centre, {0.43, 0.51}), 0.1 / 16 / 2);  // half the spacing of the samples
  }
}

std::string msh22(const std::string& elements) {
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 \"Pr\xE9 "
         "sal\xE9\"\n$EndPhysicalNames\n"
         "$Nodes\n7\n1 0 0 5\n2 1 0 5\n3 1 1 5\n4 0 1 5\n50 2 0 5\n60 9 9 5\n70 0 0 "
         "6\n$EndNodes\n$Elements\n" +
         elements + "$EndElements\n";
}

mesh::Mesh read(const std::string& text) {
  return mesh::read_msh(write_file("read.msh", text), Notes().notify);
}

TEST(MshFile, MixedCellsOfEitherOrientationKeepTheirGroups) {
  const mesh::Mesh mesh = read(msh22("3\n1 3 2 1 1 4 3 2 1\n2 2 2 8 2 2 50 3\n3 1 2 9 9 2 3\n"));
  EXPECT_EQ(mesh.nodes.size(), 5);
  EXPECT_EQ(mesh.zone_names(), (Lines{"Pré salé", "8"}));
  EXPECT_EQ(mesh.zone_areas(), (std::vector{1.0, 0.5}));
}

TEST(MshFile, CellsOfOneSurfaceMayBeInDifferentGroups) {
  EXPECT_EQ(read(msh22("3\n1 2 2 1 1 1 2 3\n2 2 2 8 1 1 3 4\n3 2 2 0 1 2 50 3\n")).zone_names(),
            (Lines{"Pré salé", "8", "land"}));
}

TEST(MshFile, FaultyMeshesAreRefused) {
  const auto complaint = [](const std::string& text) { return refusal([&] { read(text); }); };
  EXPECT_THAT(complaint(msh22("2\n1 2 2 1 1 1 2 3\n2 2 2 8 1 1 2 3\n")), HasSubstr("in two zones"));
  EXPECT_THAT(complaint(msh22("1\n1 4 2 1 1 1 2 3 70\n")), HasSubstr("3D"));
  EXPECT_THAT(complaint(msh22("1\n1 2 2 1 1 1 2 50\n")), HasSubstr("no area"));
  EXPECT_THAT(complaint(msh22("2\n1 2 2 1 1 1 2 3\n2 2 2 1 1 1 2 4\n")), HasSubstr("overlap"));
  EXPECT_THAT(complaint(msh22("1\n1 1 2 1 1 1 2\n")), HasSubstr("no triangles"));
  for (const char* elements :
       {"1\n1 2 2 1 1 1 2 99\n", "5\n1 2 2 1 1 1 2 3\n", "99999999999\n1 2 2 1 1 1 2 3\n"}) {
    EXPECT_THAT(complaint(msh22(elements)), HasSubstr("damaged")) << elements;
  }
  const std::string whole = msh22("1\n1 2 2 1 1 1 2 3\n");
  for (std::size_t length = 20; length + 1 < whole.size(); length += 7)
    EXPECT_THAT(complaint(whole.substr(0, length)), HasSubstr("cut off"));
}

TEST(MshFile, NeverRunsAScript) {
  const fs::path mark = write_file("here", "").parent_path() / "script-ran";
  const std::string script = "SystemCall \"touch " + mark.string() + "\";\n";
  EXPECT_THAT(refusal([&] { read(script); }), HasSubstr("not a Gmsh mesh"));
  write_file("read.msh.opt", script);
  EXPECT_EQ(read(msh22("1\n1 2 2 1 1 1 2 3\n") + script).cells.size(), 1);
  EXPECT_FALSE(fs::exists(mark));
}

}  // namespace
}  // namespace skerry::test
