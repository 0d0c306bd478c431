#include "mesh/grading.h"

#include "mesh/delaunay.h"
#include "mesh/shapes.h"
#include "tools/fixtures.h"

namespace skerry::test {
namespace {

/// [zone] the area.
std::vector<double> areas_of(const mesh::Mesh& mesh) {
  std::vector<double> areas(2);
  for (const mesh::Cell& cell : mesh.cells) {
    EXPECT_GT(mesh.measure(cell), 0);
    areas.at(cell.zone) += mesh.measure(cell);
  }
  return areas;
}

void expect_halves_that_need_no_repair(mesh::Mesh mesh) {
  EXPECT_THAT(areas_of(mesh), testing::Each(testing::DoubleNear(0.5, 1e-12)));
  const mesh::Repairs repairs = mesh::make_monotone(mesh);
  EXPECT_EQ(repairs.flips + repairs.added_nodes + repairs.unresolved, 0);
}

TEST(Grading, MakesSmallCellsOnlyWhereTheyAreAskedFor) {
  for (unsigned seed = 1; seed <= 5; ++seed) {
    mesh::Mesh mesh = distorted_square(8, seed);
    mesh::make_monotone(mesh);
    const mesh::SizeLimit limit{{0.45, 0.1 * seed}, 0.05, 0.01};
    mesh::grade(mesh, std::span(&limit, 1));
    for (const mesh::Cell& cell : mesh.cells) {
      if (distance(mesh.centre(cell), limit.at) > limit.radius) continue;
      EXPECT_LT(mesh.measure(cell), limit.size * limit.size);
    }
    EXPECT_LT(mesh.nodes.size(), 1000);  // cells of 0.01 everywhere would need 10,000
    expect_halves_that_need_no_repair(mesh);
  }
}

TEST(Grading, HalvesTheCellsAcrossABorderAndNoOthers) {
  mesh::Mesh mesh = mesh::rectangle({1, 1}, 0.125);
  mesh.zones.push_back(mesh.zones.front());
  for (mesh::Cell& cell : mesh.cells) cell.zone = mesh.centre(cell).x > 0.5 ? 1 : 0;
  mesh::refine_across_borders(mesh);
  std::set<double> columns;
  for (const Point node : mesh.nodes) columns.insert(16 * node.x);
  EXPECT_THAT(columns, testing::ElementsAre(0, 2, 4, 6, 7, 8, 9, 10, 12, 14, 16));
  expect_halves_that_need_no_repair(mesh);
}

TEST(Coarsening, KeepsTheZonesAndUnderHalfOfTheNodes) {
  for (unsigned seed = 1; seed <= 5; ++seed) {
    mesh::Mesh mesh = distorted_square(24, seed);
    mesh::make_monotone(mesh);
    const mesh::Mesh coarser = mesh::coarsened(mesh);
    EXPECT_LT(coarser.nodes.size(), mesh.nodes.size() / 2);
    expect_halves_that_need_no_repair(coarser);
  }
}

}  // namespace
}  // namespace skerry::test
