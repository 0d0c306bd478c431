#include "fem/discretisation.h"
#include "mesh/delaunay.h"
#include "mesh/shapes.h"

#include <numeric>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

TEST(Discretisation, OneRightTriangleHasTheTextbookMatrices) {
  const auto space = fem::discretise(
      {.nodes = {{0, 0}, {2, 0}, {0, 1}}, .cells = {{{0, 1, 2}, 0}}, .zones = {{"land", 1}}});
  EXPECT_THAT(space.mass, testing::Each(testing::DoubleEq(1.0 / 3)));
  std::map<int, double> weight_to;  // from the right angle; the hypotenuse couples nothing
  for (const auto& [edge, weight] : space.couplings[0])
    weight_to[space.global_node[space.edges[edge][1]]] = weight;
  EXPECT_THAT(weight_to, testing::ElementsAre(testing::Pair(1, testing::DoubleEq(0.25)),
                                              testing::Pair(2, testing::DoubleEq(1))));
}

TEST(Discretisation, EachZonesMassAndEnergyAreExact) {
  mesh::Mesh mesh = distorted_square(8, 3);
  make_monotone(mesh);
  const auto space = fem::discretise(mesh);
  for (const int zone : {0, 1}) {
    double area = 0;
    for (const fem::Share& share : space.shares[zone]) area += share.mass;
    double energy = 0;  // ∫ |∇(3x + 4y)|² = 25 area
    for (const auto& [edge, weight] : space.couplings[zone]) {
      energy += weight * std::pow(dot({3, 4}, space.part.nodes[space.edges[edge][0]] -
                                                  space.part.nodes[space.edges[edge][1]]),
                                  2);
    }
    EXPECT_NEAR(area, 0.5, 1e-13);
    EXPECT_NEAR(energy, 12.5, 1e-11);
  }
}

}  // namespace
}  // namespace skerry::test
