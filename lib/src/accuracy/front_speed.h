// The speed of a front that its leading edge pulls, in the equations and on the mesh. An edge of
// the shape exp(-s x) grows at a rate g(s), and the front takes the least g(s) / s.
#pragma once

#include "scenario/run_config.h"

#include <Eigen/Core>

namespace skerry::accuracy {

/// A lineage at one node ahead of its front.
struct LeadingEdge {
  Eigen::MatrixXd rates;  ///< the Jacobian of the lineage's kinetics
  Eigen::VectorXd diffusivities;
  double spacing;    ///< of nodes on a line that would make the same error in this direction
  double exit_rate;  ///< of the node, for a diffusivity of 1
};

/// The lineage's growth rate there, with no movement.
double growth_of(const LeadingEdge& edge);

struct SpeedErrors {
  double growth = 0;     ///< of the lineage; the rest is 0 unless this is positive
  double steepness = 0;  ///< the true front's s
  double by_cell = 0;    ///< relative to the true speed
  double by_both = 0;    ///< with the step's part
};

SpeedErrors speed_errors(const LeadingEdge& edge, double step, const scenario::Time& time,
                         std::size_t nodes);

}  // namespace skerry::accuracy
