// Formulas evaluated at many points.
#pragma once

#include "formula/program.h"
#include "support/point.h"

#include <functional>

namespace skerry::solver {

using formula::block_size;
using formula::Expression;

/// The values of a position variable (x, y, lon, lat, coast or a raster) at some points.
using MapVariables = std::function<std::vector<double>(const std::string&, std::span<const Point>)>;

/// The parts of some formulas that depend on position alone, evaluated once at a list of points.
class SampledFields {
 public:
  SampledFields(std::span<const Expression> formulas, std::span<const Point> points,
                const MapVariables& map_variables);

  [[nodiscard]] const std::vector<Expression>& parts() const { return parts_; }
  /// [part][point]. The last block repeats its last point.
  [[nodiscard]] const double* block(std::size_t index) const {
    return values_.data() + index * parts_.size() * block_size;
  }

 private:
  std::vector<Expression> parts_;
  std::vector<double> values_;  ///< [block][part][point]
};

/// Formulas compiled for evaluation at a fixed list of points.
class SampledProgram {
 public:
  SampledProgram(std::span<const Expression> outputs, std::span<const Expression> states,
                 std::span<const Point> points, const MapVariables& map_variables)
      : points_(points.size()),
        fields_(outputs, points, map_variables),
        program_(outputs, states, fields_.parts()) {}

  void set_time(double middle, double length = 0) { program_.set_time(middle, length); }
  [[nodiscard]] bool varies_in_time() const { return program_.varies_in_time(); }
  [[nodiscard]] std::size_t blocks() const { return (points_ + block_size - 1) / block_size; }
  [[nodiscard]] std::size_t scratch_size() const { return program_.scratch_blocks() * block_size; }

  /// As Program::run, for the points of one block.
  void run(std::size_t block, const double* states, double* scratch) const {
    program_.run(states, fields_.block(block), scratch);
  }

  /// The first output at every point, for a program with no states.
  [[nodiscard]] std::vector<double> values(double time, double length = 0);

 private:
  std::size_t points_;
  SampledFields fields_;
  formula::Program program_;
};

std::vector<double> evaluate(Expression formula, std::span<const Point> points,
                             const MapVariables& map_variables, double time);

/// `formula` with its position variables fixed at one point.
Expression at_point(Expression formula, Point point, const MapVariables& map_variables);

/// `formula` with t fixed.
Expression at_time(Expression formula, double time);

}  // namespace skerry::solver
