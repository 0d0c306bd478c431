#include "formula/program.h"

#include <algorithm>
#include <memory_resource>
#include <numbers>
#include <set>
#include <stdexcept>

namespace skerry::formula {
namespace {

/// Allocates scratch blocks, and reuses each after its last use. The first blocks are reserved for
/// the outputs.
class ScratchPool {
 public:
  explicit ScratchPool(std::size_t outputs)
      : reserved_(static_cast<std::uint32_t>(outputs)), size_(reserved_) {}

  std::uint32_t take() {
    if (free_.empty()) return size_++;
    const std::uint32_t block = free_.back();
    free_.pop_back();
    return block;
  }
  void give_back(Operand operand) {
    if (operand.kind == Operand::scratch && operand.index >= reserved_) {
      free_.push_back(operand.index);
    }
  }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  std::uint32_t reserved_;
  std::uint32_t size_;
  std::vector<std::uint32_t> free_;
};

/// Whether the nodes are linear in the subexpressions that depend on time alone. Piecewise constant
/// subexpressions count as constants. `order` must list operands before their users.
bool is_linear_in_time_parts(const std::vector<Expression>& order) {
  std::set<int> varying;
  for (const Expression e : order) {
    const Op op = e.node().op;
    if (!e.depends(on_time) || op == Op::less || op == Op::less_equal || op == Op::equal ||
        op == Op::floor || op == Op::ceil || op == Op::lookup)
      continue;
    const auto varies = [&](int k) { return varying.contains(e.node().operands[k]); };
    if (op != Op::variable && !varies(0) && !varies(1) && !varies(2)) continue;
    varying.insert(e.id);
    const bool is_product = op == Op::multiply || op == Op::guarded_multiply;
    const bool is_quotient = op == Op::divide || op == Op::guarded_divide;
    // max(x, 0) counts as linear, because it is used to split a rate into its gain and its loss.
    const bool is_linear = op == Op::add || op == Op::subtract || op == Op::negate ||
                           op == Op::select ||
                           (op == Op::max && (e.operand(0).is(0) || e.operand(1).is(0))) ||
                           (is_product && !(varies(0) && varies(1))) || (is_quotient && !varies(1));
    if (e.node().dependence != on_time && !is_linear) return false;
  }
  return true;
}

}  // namespace

Program::Program(std::span<const Expression> outputs, std::span<const Expression> states,
                 std::span<const Expression> fields) {
  // An arena makes allocation cheap, which matters because a fit recompiles for every draw.
  std::pmr::monotonic_buffer_resource arena;
  std::pmr::map<int, Operand> home(&arena);
  for (std::uint32_t k = 0; k < states.size(); ++k) home[states[k].id] = {Operand::state, k};
  for (std::uint32_t k = 0; k < fields.size(); ++k) home[fields[k].id] = {Operand::field, k};
  std::vector<Expression> order = needed_by(outputs, fields);
  std::erase_if(order, [&](Expression e) { return home.contains(e.id); });

  instructions_.reserve(order.size() + outputs.size());

  std::pmr::map<int, int> last_user(&arena);
  for (const Expression e : order) {
    for (const int operand : e.node().operands) last_user[operand] = e.id;
  }

  ScratchPool pool(outputs.size());
  for (const Expression e : order) {
    const Node& node = e.node();
    Instruction instruction{node.op, node.dependence == on_position, 0, {}, node.stairs.get()};
    if (node.stairs) staircases_.push_back(node.stairs);
    if (operand_count(node.op) > 0) {
      for (int k = 0; k < 3; ++k) instruction.operands[k] = home.at(node.operands[k]);
    }
    if (!e.depends(on_position | on_state)) {
      instruction.result = static_cast<std::uint32_t>(uniforms_.size() / widest_vector);
      uniforms_.insert(uniforms_.end(), widest_vector, node.value);
      home[e.id] = {Operand::uniform, instruction.result};
      if (node.op == Op::variable) time_ = instruction.result;
      if (operand_count(node.op) > 0) prologue_.push_back(instruction);
      continue;
    }
    if (node.op == Op::variable) throw std::logic_error("no input gives " + node.name);
    for (const int operand : node.operands) {
      if (last_user[operand] != e.id) continue;
      pool.give_back(home.at(operand));
      last_user[operand] = -1;  // an operand that appears twice is given back once
    }
    const auto output = std::ranges::find(outputs, e);
    instruction.result = output != outputs.end()
                             ? static_cast<std::uint32_t>(output - outputs.begin())
                             : pool.take();
    home[e.id] = {Operand::scratch, instruction.result};
    instructions_.push_back(instruction);
  }

  for (std::uint32_t k = 0; k < outputs.size(); ++k) {
    const Operand from = home.at(outputs[k].id);
    if (from.kind != Operand::scratch || from.index != k) {
      instructions_.push_back({Op::copy, false, k, {from, from, from}, nullptr});
    }
  }
  scratch_blocks_ = pool.size();
  is_linear_in_time_parts_ = time_ && is_linear_in_time_parts(order);
  set_time(0);
}

void Program::set_uniform(std::uint32_t index, double value) {
  std::fill_n(&uniforms_[index * widest_vector], widest_vector, value);
}

void Program::set_time(double time) {
  if (time_) set_uniform(*time_, time);
  for (const auto& [op, exact, result, operands, stairs] : prologue_) {
    const auto value = [&](Operand operand) { return uniforms_[operand.index * widest_vector]; };
    const double a = value(operands[0]);
    set_uniform(result, op == Op::lookup ? (*stairs)(a)
                                         : apply(op, a, value(operands[1]), value(operands[2])));
  }
}

void Program::set_time(double middle, double length) {
  if (!time_) return;
  if (!is_linear_in_time_parts_ || length == 0) return set_time(middle);
  const double offset = length * std::numbers::inv_sqrt3 / 2;  // from `middle` to each Gauss point
  set_time(middle - offset);
  const std::vector<double> first = uniforms_;
  set_time(middle + offset);
  for (std::size_t k = 0; k < first.size(); ++k) uniforms_[k] = first[k] / 2 + uniforms_[k] / 2;
}

void Program::run(const double* states, const double* fields, double* scratch) const {
  run_block(instructions_, {uniforms_.data(), states, fields, scratch}, scratch);
}

template <class Real>
void Program::run_point(std::span<const Real> states, std::span<const Real> fields,
                        std::vector<Real>& scratch) const {
  scratch.resize(scratch_blocks_);
  const std::array<const Real*, 4> bases = {nullptr, states.data(), fields.data(), scratch.data()};
  const auto value = [&](Operand operand) -> Real {
    return operand.kind == Operand::uniform ? uniforms_[operand.index * widest_vector]
                                            : bases[operand.kind][operand.index];
  };
  for (const auto& [op, exact, result, operands, stairs] : instructions_) {
    const Real a = value(operands[0]);
    const Real b = value(operands[1]);
    // The commonest operations are done inline, because a call would be most of their cost.
    if (op == Op::add) {
      scratch[result] = a + b;
    } else if (op == Op::subtract) {
      scratch[result] = a - b;
    } else if (op == Op::multiply || (op == Op::guarded_multiply && a != 0 && b != 0)) {
      scratch[result] = a * b;

    } else if (op == Op::guarded_divide && a != 0) {
      scratch[result] = a / b;
    } else if (op == Op::copy) {
      scratch[result] = a;
    } else if (op == Op::lookup) {
      scratch[result] = (*stairs)(static_cast<double>(a));
    } else {
      scratch[result] = apply(op, a, b, value(operands[2]));
    }
  }
}

template void Program::run_point(std::span<const double>, std::span<const double>,
                                 std::vector<double>&) const;
template void Program::run_point(std::span<const long double>, std::span<const long double>,
                                 std::vector<long double>&) const;

}  // namespace skerry::formula
