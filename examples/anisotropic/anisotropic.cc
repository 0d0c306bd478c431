// Adds a term to a species' weak form with deal.II's FEValues: diffusion that is faster along one
// direction, as it is in a valley.
//
// With the unit vector e of that direction, the term is  ∫ a (e · ∇v) (e · ∇u).  Together with the
// species' own diffusivity d, the diffusion tensor is D = d I + a e eᵀ. A Gaussian then keeps its
// shape, and its covariance grows by 2 D t. The program prints that growth beside the exact one.
//
//   anisotropic valley.prm ['Section/Key=value' ...]
#include <skerry/skerry.h>

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>

#include <cmath>
#include <iostream>

namespace {

/// `coefficients` are a, and the angle of e from the x axis in radians.
void add_directed_diffusion(const dealii::FEValues<2>& fe_values,
                            const std::vector<double>& coefficients,
                            dealii::FullMatrix<double>& cell_matrix) {
  const double extra = coefficients[0];
  const dealii::Tensor<1, 2> direction({std::cos(coefficients[1]), std::sin(coefficients[1])});
  for (const unsigned q : fe_values.quadrature_point_indices()) {
    for (const unsigned i : fe_values.dof_indices()) {
      for (const unsigned j : fe_values.dof_indices())
        cell_matrix(i, j) += extra * (direction * fe_values.shape_grad(i, q)) *
                             (direction * fe_values.shape_grad(j, q)) * fe_values.JxW(q);
    }
  }
}

[[maybe_unused]] const bool is_registered = skerry::register_process(
    {"Valley",
     "Diffusion that is faster along one direction.",
     {{"Species", "The species that moves so."},
      {"Extra", "The diffusivity that is added along the direction."},
      {"Angle", "The direction, in radians from the x axis."}},
     [](const skerry::Process::Settings& keys) {
       skerry::Forms forms;
       forms.weak_form_terms.push_back(
           {keys.at("Species"), {keys.at("Extra"), keys.at("Angle")}, add_directed_diffusion});
       return forms;
     }});

/// The covariance of the animals' positions.
dealii::Tensor<2, 2> covariance(const skerry::Simulation& run) {
  const auto nodes = run.nodes();
  const std::vector<double> areas = run.node_areas();
  const std::vector<double> density = run.density("u");
  const double total = run.total("u");
  dealii::Tensor<1, 2> mean;
  dealii::Tensor<2, 2> second_moment;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const dealii::Tensor<1, 2> place({nodes[node][0], nodes[node][1]});
    const double share = areas[node] * density[node] / total;
    mean += share * place;
    second_moment += share * outer_product(place, place);
  }
  return second_moment - outer_product(mean, mean);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 2) {
    std::cerr << "Usage: anisotropic SCENARIO ['Section/Key=value' ...]\n";
    return 2;
  }
  skerry::Options options;
  options.overrides.assign(argv + 2, argv + argc);
  options.notify = [](const skerry::Diagnostic& note) { std::cout << note << "\n"; };
  skerry::Simulation run(argv[1], options);

  const dealii::Tensor<2, 2> before = covariance(run);
  run.advance_to(run.end_time());
  const dealii::Tensor<2, 2> measured = (covariance(run) - before) / (2 * run.time());

  const skerry::Values values = run.parameters();
  const dealii::Tensor<1, 2> direction(
      {std::cos(values.at("angle")), std::sin(values.at("angle"))});
  dealii::Tensor<2, 2> exact = values.at("extra") * outer_product(direction, direction);
  for (const unsigned axis : {0, 1}) exact[axis][axis] += values.at("d_u");
  std::cout << "D from the moments: " << measured << "\nD of the weak form: " << exact << "\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
