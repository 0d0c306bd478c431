// The results of a run whose errors are estimated and controlled.
#pragma once

#include <string>
#include <vector>

namespace skerry::accuracy {

struct Figure {
  std::string kind;  ///< such as final_total or arrival
  std::string species;
  std::string zone;
  double value = 0;
  double size = 1;  ///< the error divided by this is the relative error
  /// False for a figure that only steers the refinement. The time of an event that does not happen
  /// is one, and has the value End.
  bool is_reported = true;

  [[nodiscard]] std::string key() const { return kind + '\n' + species + '\n' + zone; }
};

using Figures = std::vector<Figure>;

/// The figures of one run of a convergence study. Only the ratios of the cells and steps matter.
struct Trial {
  double cell = 1;
  double step = 1;
  Figures figures;
  /// The mesh was not made for the outlines of zones and fences, so its error is erratic.
  bool is_irregular = false;
};

struct FigureError {
  Figure figure;
  double error = 0;
  double by_cell = 0;  ///< the part that is due to the cell size
  double by_step = 0;

  [[nodiscard]] double relative(double part) const { return part > 0 ? part / figure.size : 0; }
};

using Errors = std::vector<FigureError>;

}  // namespace skerry::accuracy
