#include "solver/point/odeint_rosenbrock.h"

// Even in a debug build, a singular matrix must only fail the step, and not stop the program.
#define BOOST_UBLAS_NDEBUG
#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>

namespace skerry::solver {

RosenbrockStep odeint_rosenbrock(const RightHandSide& slopes,
                                 const std::vector<std::vector<double>>& partials,
                                 const std::vector<double>& before, double step) {
  using Method = boost::numeric::odeint::rosenbrock4<double>;
  using Vector = Method::state_type;
  // Time is made an extra unknown, because a coefficient of Odeint's df/dt term has the wrong sign.
  const std::size_t n = before.size();
  std::vector<double> values(n);
  const auto rates = [&](const Vector& y, Vector& slope, double /*time*/) {
    slopes({y.begin(), y.end() - 1}, values, y[n]);
    std::copy(values.begin(), values.end(), slope.begin());
    slope[n] = 1;
  };
  const auto jacobian = [&](const Vector& /*y*/, Method::matrix_type& matrix, double /*time*/,
                            Vector& in_time) {
    matrix.clear();
    in_time.clear();
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j <= n; ++j) matrix(i, j) = partials[i][j];
    }
  };
  Vector start(n + 1, 0);
  Vector after(n + 1);
  Vector errors(n + 1);
  std::copy(before.begin(), before.end(), start.begin());
  Method().do_step(std::pair(rates, jacobian), start, 0, after, step, errors);
  return {{after.begin(), after.end() - 1}, {errors.begin(), errors.end() - 1}};
}

}  // namespace skerry::solver
