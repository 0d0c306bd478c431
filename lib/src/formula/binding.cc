#include "formula/binding.h"

namespace skerry::formula {

Course course_of(Staircase stairs, double until) {
  return [shared = std::make_shared<const Staircase>(std::move(stairs)), until](Graph& graph,
                                                                                Expression usual) {
    const Expression time = graph.variable("t", on_time);
    const Expression own = graph.lookup(shared, time);
    return until == HUGE_VAL
               ? own
               : make(Op::select, make(Op::less, time, graph.constant(until)), own, usual);
  };
}

Binding::Binding(const Graph& source, const Values& values, Graph& target, const Courses& courses,
                 const std::set<std::string>& unknowns) {
  const auto image_of = [&](const Node& node) {
    const auto operand = [&](int k) { return images_[node.operands[k]]; };
    switch (node.op) {
      case Op::constant:
        return target.constant(node.value);
      case Op::variable:
        return target.variable(node.name, static_cast<Dependence>(node.dependence),
                               !node.may_be_negative);
      case Op::copy: {
        if (unknowns.contains(node.name)) return target.unknown(node.name, values.at(node.name));
        const auto given = values.find(node.name);
        const Expression usual =
            given != values.end() ? target.constant(given->second) : operand(0);
        const auto course = courses.find(node.name);
        return course != courses.end() ? course->second(target, usual) : usual;
      }
      case Op::lookup:
        return target.lookup(node.stairs, operand(0));
      default:
        return target.make(node.op, operand(0), operand(1), operand(2));
    }
  };
  images_.reserve(source.size());
  for (int id = 0; id < source.size(); ++id) images_.push_back(image_of(source.node(id)));
  for (const Limit& limit : source.limits) {
    const Expression excess = images_[limit.excess];
    if (excess.is_constant() && excess.node().value > 0) refuse(limit.place, limit.problem);
  }
}

}  // namespace skerry::formula
