// The speed of a pulled front, in the equations and in their discretisation. A leading edge of the
// shape exp(-s x) grows at a rate g(s), and the front's speed is the minimum of g(s) / s over s.
#pragma once

#include "scenario/run_config.h"

#include <Eigen/Core>

namespace skerry::accuracy {

/// The linearised equations of a lineage at one node ahead of its front.
struct LeadingEdge {
  Eigen::MatrixXd rates;  ///< the Jacobian of the lineage's kinetics
  Eigen::VectorXd diffusivities;
  double spacing;    ///< of a uniform 1D mesh with the same error in the front's direction
  double exit_rate;  ///< the rate at which animals leave the node, for a diffusivity of 1
};

/// The lineage's growth rate without movement: the largest real part of an eigenvalue of `rates`.
double growth_of(const LeadingEdge& edge);

struct SpeedErrors {
  double growth = 0;  ///< the lineage's growth rate; the other members are 0 unless it is positive
  double steepness = 0;  ///< the decay rate s of the exact front
  double by_cell = 0;    ///< the relative error in the speed that the mesh causes
  double by_both = 0;    ///< the relative error that the mesh and the time step cause together
};

SpeedErrors speed_errors(const LeadingEdge& edge, double step, const scenario::Time& time,
                         std::size_t nodes);

}  // namespace skerry::accuracy
