#include "formula/binding.h"
#include "formula/derivative.h"

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using formula::Expression;

TEST(Binding, AFormulaIsDifferentiatedByAParameterThroughOthers) {
  formula::Graph graph;
  const Expression a = graph.parameter("a", graph.constant(3));
  const Expression b = graph.parameter("b", a * a);
  const Expression f = a * b;
  const std::array roots = {f, derivative(f, a), derivative(f, b)};
  const auto values_at = [&](const formula::Values& values) {
    formula::Graph bound;
    const formula::Binding image(graph, values, bound);
    std::vector<double> numbers;
    for (const Expression root : roots) numbers.push_back(image(root).node().value);
    return numbers;
  };
  EXPECT_THAT(values_at({}), testing::ElementsAre(27, 27, 3));
  EXPECT_THAT(values_at({{"a", 2}}), testing::ElementsAre(8, 12, 2));
  EXPECT_EQ(values_at({{"b", 5}}).front(), 15);
}

TEST(Binding, ATermWhoseRateIsZeroIsGone) {
  formula::Graph graph;
  const Expression term =
      graph.parameter("r", graph.constant(1)) * graph.variable("u", formula::on_state);
  formula::Graph bound;
  EXPECT_TRUE(formula::Binding(graph, {{"r", 0}}, bound)(term).is(0));
}

}  // namespace
}  // namespace skerry::test
