// Estimates the errors of a run from runs with other cells and steps, by Richardson extrapolation.
#pragma once

#include "accuracy/figures.h"

#include <span>

namespace skerry::accuracy {

/// The order of convergence that is assumed where only two runs are compared. It is a little below
/// the scheme's, since coarse cells and long steps fall short of that.
constexpr double usual_order = 1.8;

/// Returns the error of each figure of trials[own]. Each figure is taken to be its limit, plus a
/// power of the cell size, plus a power of the step. The step's part is fitted on the finest mesh
/// that was run with several steps, and the cell's part to what is then left on each mesh.
Errors errors_of(std::span<const Trial> trials, std::size_t own, double step_order = usual_order);

/// The figure with the largest relative value of `part`, or one with no error if there are none.
FigureError largest(const Errors& errors, double FigureError::*part = &FigureError::error);

/// That figure's relative error.
inline double largest_share(const Errors& errors, double FigureError::*part = &FigureError::error) {
  const FigureError worst = largest(errors, part);
  return worst.relative(worst.*part);
}

}  // namespace skerry::accuracy
