#include "formula/derivative.h"
#include "formula/functions.h"
#include "formula/parser.h"
#include "formula/program.h"
#include "formula/timing.h"

#include <hwy/targets.h>
#include <muParser.h>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using formula::block_size;
using formula::Expression;

class Formula : public testing::Test {
 protected:
  Expression parse(const std::string& text) {
    const auto find = [&](const std::string& name) {
      const std::map<std::string, Expression> known = {
          {"u", u}, {"v", v}, {"t", graph.variable("t", formula::on_time)}};
      return known.contains(name) ? std::optional(known.at(name)) : std::nullopt;
    };
    return formula::parse({text, {"f.prm", 7, "Rates/u"}}, graph, {find, [] {
                                                                     return Lines{"u", "v", "t"};
                                                                   }});
  }

  double value(Expression e, double at_u, double at_v = 0, double time = 0) {
    formula::Program program({&e, 1}, std::array{u, v});
    program.set_time(time);
    std::vector<double> results;
    program.run_point<double>(std::array{at_u, at_v}, {}, results);
    return results[0];
  }

  /// Mostly without brackets, so that precedence is tested. Every function gets a valid argument.
  std::string random_formula(int depth) {
    const auto pick = [&](const Lines& choices) { return choices[random() % choices.size()]; };
    if (depth == 0) return pick({"u", "v", "2", "0.5", "3e-1", "_pi", "u^2", "(-v^3)", "2^u^2"});
    const std::string a = random_formula(depth - 1);
    const std::string b = random_formula(depth - 1);
    return pick({a + " + " + b, a + "-" + b, a + "*" + b, a + " / (1 + abs(" + b + "))",
                 "(-(" + a + "))",
                 pick({"sin", "cos", "tanh", "atan", "asinh", "sign"}) + "(" + a + ")",
                 pick({"sqrt", "ln", "log10", "log2", "acosh"}) + "(2 + abs(" + a + "))",
                 "exp(-abs(" + a + "))", "(0.1 + abs(" + a + "))^0.7",
                 pick({"min", "max", "sum", "avg"}) + "(" + a + ", " + b + ", 0.3)",
                 "(u" + pick({"<", ">", "<=", ">=", "==", "!="}) + "v " + pick({"&&", "||"}) +
                     " v > 0 ? " + a + " : " + b + ")"});
  }

  formula::Graph graph;
  Expression u = graph.variable("u", formula::on_state);
  Expression v = graph.variable("v", formula::on_state);
  std::mt19937 random{1};
};

TEST_F(Formula, AgreesWithMuParserInEveryInstructionSet) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (int trial = 0; trial < 300; ++trial) {
      const std::string text = random_formula(trial % 5);
      const Expression e = parse(text);
      const formula::Program program({&e, 1}, std::array{u, v});
      std::vector<double> inputs(2 * block_size);
      for (double& input : inputs) input = uniform(random, -1.5, 1.5);
      std::vector<double> results(program.scratch_blocks() * block_size);
      program.run(inputs.data(), nullptr, results.data());

      mu::Parser oracle;
      std::array<double, 2> at{};
      oracle.DefineVar("u", at.data());
      oracle.DefineVar("v", &at[1]);
      oracle.DefineConst("_pi", M_PI);  // its own has 13 digits
      oracle.SetExpr(text);
      for (std::size_t i = 0; i < block_size; ++i) {
        at = {inputs[i], inputs[block_size + i]};
        ASSERT_NEAR(results[i], oracle.Eval(), 1e-9 * (1 + std::abs(results[i])))
            << text << " on " << hwy::TargetName(target);
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_F(Formula, FuzzedTextParsesOrIsRefusedAtAPlace) {
  const std::string alphabet = std::string("uv()+-*/^?:,.<>=&|!e019 _\t\xC3\xA9\xFF") + '\0';
  std::array<int, 2> outcomes{};
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string text = random_formula(trial % 3);
    for (int edit = 0; edit <= trial % 4; ++edit)
      text.replace(random() % (text.size() + 1), random() % 3, random() % 2,
                   alphabet[random() % alphabet.size()]);
    try {
      value(parse(text), 0.3, 0.7);
      ++outcomes[0];
    } catch (const InputError& error) {
      ASSERT_THAT(error.what(), testing::StartsWith("f.prm:7: Rates/u: at character "));
      ++outcomes[1];
    }
  }
  EXPECT_THAT(outcomes, testing::Each(testing::Gt(1000)));
}

TEST_F(Formula, ErrorsPointAtThePlace) {
  EXPECT_THAT(refusal([&] { parse("u*(1 - uu)"); }),
              AllOf(HasSubstr("Did you mean 'u'?"), HasSubstr("\n    u*(1 - uu)\n           ^")));
  for (const auto& [text, advice] :
       std::map<std::string, std::string>{{"1,5", "decimals with a point"},
                                          {"2 u", "product with *"},
                                          {"u**2", "with ^"},
                                          {"(u", "')' is missing"},
                                          {"0 < u < 1", "do not chain"},
                                          {"exp(1,5)", "takes 1"},
                                          {"epx(u)", "'exp'"},
                                          {"season(3, 6)", "longer than its period"},
                                          {"u +", "ends too soon"},
                                          {std::string(100'000, '(') + "u", "nested"},
                                          {std::string(100'000, '-') + "u", "nested"}}) {
    EXPECT_THAT(refusal([&, typed = text] { parse(typed); }), HasSubstr(advice));
  }
}

TEST_F(Formula, ALongSumIsNotDeep) {
  std::string text = "u";
  for (int k = 1; k < 50'000; ++k) text += "+u";
  EXPECT_EQ(value(parse(text), 2), 100'000);
}

TEST_F(Formula, NoAnimalsOverNoAnimalsIsZeroInARateOnly) {
  EXPECT_TRUE(std::isnan(value(parse("u/(u + v)"), 0, 0)));
  EXPECT_EQ(value(guarded(parse("u/(u + v) + u*log(u)")), 0, 0), 0);
  EXPECT_TRUE(std::isnan(value(guarded(parse("u*sqrt(v)")), 1, -1)));
}

TEST_F(Formula, DerivativesMatchDifferences) {
  for (const char* text :
       {"u*v/(u + 0.3)", "u^v + v^u", "exp(-u^2)*sin(u)*cos(v*u)", "sqrt(u)*log(u) + tan(u)",
        "atan2(u, v) + atan(u)", "asin(u) + acos(u^2) + atanh(u)", "sinh(u)*cosh(u)*tanh(u)",
        "asinh(u) + acosh(1 + u) + erfc(u)", "max(u^2, v/9) + min(u, v) + abs(u - v)",
        "u < v ? u^3 : 1"}) {
    const Expression e = parse(text);
    EXPECT_NEAR(value(derivative(e, u), 0.4, 0.9),
                (value(e, 0.4 + 1e-6, 0.9) - value(e, 0.4 - 1e-6, 0.9)) / 2e-6, 1e-8)
        << text;
  }
}

TEST_F(Formula, SeasonsSwitchWhereTheySay) {
  const auto switches = [&](const char* text) {
    return formula::switching_times(std::array{parse(text)}, 0, 2);
  };
  const auto are = [](const std::vector<double>& times) {
    return testing::Pointwise(testing::DoubleNear(1e-12), times);
  };
  EXPECT_THAT(switches("u*season(0.8, 0.25)"), are({0.25, 0.8, 1.25, 1.8}));
  EXPECT_THAT(switches("mod(t, 1) < 0.3"), are({0.3, 1, 1.3}));
  EXPECT_THAT(switches("2*t > 3 ? 1 : sin(t)"), are({1.5}));
  for (const auto& [time, inside] : {std::pair(0.1, 1), {0.5, 0}, {0.9, 1}, {7.2, 1}, {7.3, 0}}) {
    EXPECT_EQ(value(parse("season(0.8, 0.25)"), 0, 0, time), inside);
    EXPECT_EQ(value(parse("season(0.25, 0.8)"), 0, 0, time), 1 - inside);
  }
}

TEST_F(Formula, WholeLogarithmsAndPowersAreExact) {
  const auto in_block = [&](const std::string& text, double at_u, double at_v) {
    const Expression e = parse(text);
    const formula::Program program({&e, 1}, std::array{u, v});
    std::vector<double> inputs(block_size, at_u);
    inputs.resize(2 * block_size, at_v);
    std::vector<double> results(program.scratch_blocks() * block_size);
    program.run(inputs.data(), nullptr, results.data());
    return results[0];
  };
  for (const double base : {2, 3, 7, 10}) {
    double power = 1;
    for (int k = 1; k <= 15; ++k) {
      power *= base;
      EXPECT_EQ(in_block("u^v", base, k), power);
      EXPECT_EQ(in_block("log10(u)", power, 0) == k, base == 10);
      EXPECT_EQ(in_block("log2(u)", power, 0) == k, base == 2);
    }
  }
  EXPECT_TRUE(parse("log10(1000) + log2(8) + 2^3").is(14));
}

TEST_F(Formula, AStaircaseSwitchesAtItsKnots) {
  const auto stairs =
      std::make_shared<formula::Staircase>(formula::Staircase{{0, 0.25, 0.7}, {3, -1, 5}});
  const Expression yearly = graph.lookup(stairs, parse("mod(t, 1)"));
  EXPECT_EQ(value(yearly, 0, 0, 1.3), -1);
  EXPECT_EQ(value(substitute(formula::with_clock(yearly), {{formula::clock(graph), u}}), 2.8), 5);
  EXPECT_THAT(formula::switching_times({&yearly, 1}, 0, 1.9),
              testing::Pointwise(testing::DoubleNear(1e-14), {0.25, 0.7, 1.0, 1.25, 1.7}));
  const formula::Interval bound =
      formula::Enclosure(graph.lookup(stairs, parse("t"))).over(0.1, 0.6);
  EXPECT_EQ(std::pair(bound.low, bound.high), std::pair(-1.0, 3.0));
}

}  // namespace
}  // namespace skerry::test
