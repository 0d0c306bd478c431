// Formulas compiled to a list of instructions. Each instruction works on a block of points in
// vector registers, so the cost of interpreting it is spread over the block.
#pragma once

#include "formula/expression.h"

#include <cstddef>
#include <cstdint>

namespace skerry::formula {

/// The number of points in a block. All blocks of a typical model then fit in the L1 cache.
constexpr std::size_t block_size = 64;

/// The number of doubles in the widest vector register.
constexpr std::size_t widest_vector = 8;

struct Operand {
  enum Kind : std::uint8_t { uniform, state, field, scratch };
  Kind kind = uniform;
  std::uint32_t index = 0;
};

struct Instruction {
  Op op;
  /// Whether to avoid the vectorised approximations of functions such as exp. It is set for
  /// functions of position alone, which are evaluated only once and are often rounded or compared,
  /// so that the last bit matters.
  bool exact;
  std::uint32_t result;  ///< the index of a scratch block or, in the prologue, of a uniform value
  std::array<Operand, 3> operands;
  const Staircase* stairs;  ///< of a lookup
};

class Program {
 public:
  Program() = default;

  /// `states` and `fields` are the inputs that differ between points. They must supply every
  /// variable in `outputs` except time.
  Program(std::span<const Expression> outputs, std::span<const Expression> states,
          std::span<const Expression> fields = {});

  /// Sets the time, and evaluates the subexpressions that depend on time alone.
  void set_time(double time);
  /// Makes the outputs equal their means over a time interval of this `length`, centred on
  /// `middle`, to fourth order (two-point Gauss quadrature). This requires the outputs to be linear
  /// in the subexpressions that depend on time alone; otherwise they are evaluated at `middle`. In
  /// both cases, outputs that sum to 0 at all times still sum to 0. The interval must not contain a
  /// switching time (see timing.h).
  void set_time(double middle, double length);

  [[nodiscard]] std::size_t scratch_blocks() const { return scratch_blocks_; }
  [[nodiscard]] bool varies_in_time() const { return time_.has_value(); }

  /// Evaluates one block of points. The arrays are laid out as states[state][point],
  /// fields[field][point] and scratch[block][point]. Output k is left in scratch[k].
  void run(const double* states, const double* fields, double* scratch) const;

  /// Evaluates one point, in double or long double. Output k is left in scratch[k].
  template <class Real>
  void run_point(std::span<const Real> states, std::span<const Real> fields,
                 std::vector<Real>& scratch) const;

 private:
  void set_uniform(std::uint32_t index, double value);

  std::vector<double> uniforms_;  ///< [value][widest_vector]
  std::optional<std::uint32_t> time_;
  std::vector<Instruction> prologue_;
  std::vector<Instruction> instructions_;
  std::vector<std::shared_ptr<const Staircase>> staircases_;
  std::size_t scratch_blocks_ = 0;
  bool is_linear_in_time_parts_ = false;
};

/// Runs `instructions` on a block, with the widest vectors that this processor has.
/// bases[kind] is the storage of each kind of operand.
void run_block(std::span<const Instruction> instructions, const std::array<const double*, 4>& bases,
               double* scratch);

}  // namespace skerry::formula
