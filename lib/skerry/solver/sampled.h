// Formulas evaluated at many points.
#pragma once

#include <skerry/formula/program.h>
#include <skerry/support/point.h>

#include <functional>

namespace skerry::solver {

using formula::block_size;
using formula::Expression;

/// The values of a position variable (x, y, lon, lat, coast or a raster) at some points.
using Geography = std::function<std::vector<double>(const std::string&, std::span<const Point>)>;

/// A program for a fixed list of points. What depends on position alone is evaluated once, here.
class SampledProgram {
 public:
  SampledProgram(std::span<const Expression> outputs, std::span<const Expression> states,
                 std::span<const Point> points, const Geography& geography);

  void set_time(double time) { program_.set_time(time); }
  [[nodiscard]] bool varies_in_time() const { return program_.varies_in_time(); }
  [[nodiscard]] std::size_t blocks() const { return (points_ + block_size - 1) / block_size; }
  [[nodiscard]] std::size_t scratch_size() const { return program_.scratch_blocks() * block_size; }

  /// As Program::run, for the points of one block. The last block repeats its last point.
  void run(std::size_t block, const double* states, double* scratch) const {
    program_.run(states, fields_.data() + block * field_count_ * block_size, scratch);
  }

  /// The first output at every point, for a program with no states.
  [[nodiscard]] std::vector<double> values(double time);

 private:
  std::size_t points_;
  std::size_t field_count_ = 0;
  std::vector<double> fields_;  ///< [block][field][point]
  formula::Program program_;
};

std::vector<double> evaluate(Expression formula, std::span<const Point> points,
                             const Geography& geography, double time);

/// `formula` with its position variables fixed at one point.
Expression at_point(Expression formula, Point point, const Geography& geography);

/// `formula` with t fixed.
Expression at_time(Expression formula, double time);

}  // namespace skerry::solver
