#include "solver/ages/bands.h"

#include "formula/timing.h"

#include <algorithm>

namespace skerry::solver {

using formula::Expression;

Expression with_age(Expression formula, Expression age) {
  if (!formula.depends(formula::on_age)) return formula;
  return substitute(formula, {{formula.graph->variable("age", formula::on_age, true), age}});
}

Expression at_age(Expression formula, double age) {
  return with_age(formula, formula.constant(age));
}

std::vector<double> turning_ages(std::span<const Expression> formulas, double from, double to) {
  std::vector<Expression> parts = formula::largest_parts(formulas, formula::on_age);
  for (Expression& part : parts) part = with_age(part, part.graph->variable("t", formula::on_time));
  return formula::switching_times(parts, from, to);
}

AgeBands bands_for(std::span<const Expression> formulas, double oldest, double width) {
  std::vector<Expression> varying;
  std::ranges::copy_if(formulas, std::back_inserter(varying),
                       [](Expression e) { return e.depends(formula::on_age); });
  if (varying.empty()) return {};
  std::vector<double> cuts = turning_ages(varying, 0, oldest);
  for (int k = 0; k * width < oldest; ++k) cuts.push_back(k * width);
  cuts.push_back(oldest);
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end(),
                         [&](double a, double b) { return b - a < 1e-9 * oldest; }),
             cuts.end());

  AgeBands bands{{}, {}};
  std::vector<Expression> last;
  for (std::size_t k = 0; k < cuts.size(); ++k) {
    // The last band is evaluated just past Oldest, so that `age > 50` and `age >= 50` agree.
    const double age = k + 1 < cuts.size() ? (cuts[k] + cuts[k + 1]) / 2 : oldest * (1 + 1e-12);
    std::vector<Expression> values;
    values.reserve(varying.size());
    for (const Expression e : varying) values.push_back(at_age(e, age));
    if (values == last) continue;
    last = std::move(values);
    bands.starts.push_back(cuts[k]);
    bands.ages.push_back(age);
  }
  return bands;
}

}  // namespace skerry::solver
