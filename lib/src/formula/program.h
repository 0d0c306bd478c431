// Formulas compiled to a list of instructions. Each instruction works on a block of points in
// vector registers, so the cost of interpreting it is spread over the block.
#pragma once

#include "formula/expression.h"

#include <cstddef>
#include <cstdint>

namespace skerry::formula {

/// Points in a block. The blocks of a typical model fit the first-level cache together.
constexpr std::size_t block_size = 64;

/// Doubles in the widest vector register.
constexpr std::size_t widest_vector = 8;

struct Operand {
  enum Kind : std::uint8_t { uniform, state, field, scratch };
  Kind kind = uniform;
  std::uint32_t index = 0;
};

struct Instruction {
  Op op;
  /// Whether the last bit counts. A function of position is evaluated once, and is often rounded or
  /// compared.
  bool exact;
  std::uint32_t result;  ///< a scratch block; in the prologue, a uniform value
  std::array<Operand, 3> operands;
  const Staircase* stairs;  ///< of a lookup
};

class Program {
 public:
  Program() = default;

  /// `states` and `fields` are the inputs that differ between points; they must cover every
  /// variable in `outputs` but time.
  Program(std::span<const Expression> outputs, std::span<const Expression> states,
          std::span<const Expression> fields = {});

  /// Evaluates what depends on time alone.
  void set_time(double time);
  /// Makes the outputs their means over a stretch of this length about `middle`, to fourth order,
  /// if they are linear in their parts that depend on time alone. Otherwise they are those at
  /// `middle`. Either way, outputs that sum to 0 at all times still do. No switch may lie in the
  /// stretch.
  void set_time(double middle, double length);

  [[nodiscard]] std::size_t scratch_blocks() const { return scratch_blocks_; }
  [[nodiscard]] bool varies_in_time() const { return time_.has_value(); }

  /// One block. Shapes: states[state][point], fields[field][point], scratch[block][point].
  /// Output k is left in scratch[k].
  void run(const double* states, const double* fields, double* scratch) const;

  /// One point, in double or long double. Output k is left in scratch[k].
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
