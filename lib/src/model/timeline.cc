#include "model/timeline.h"

#include <map>
#include <set>

namespace skerry::model {
namespace {

using formula::Expression;
using formula::Op;

/// Names are numbered from 0 in the order in which they first occur.
std::vector<double> numbers_of(const std::vector<std::string>& names) {
  std::map<std::string, std::size_t> known;
  std::vector<double> numbers;
  numbers.reserve(names.size());
  for (const std::string& name : names)
    numbers.push_back(static_cast<double>(known.emplace(name, known.size()).first->second));
  return numbers;
}

}  // namespace

Timeline::Timeline(std::vector<double> times, std::vector<double> values, bool held,
                   std::optional<double> period)
    : first_time_(times.front()), period_(period) {
  const auto stairs = [&](std::vector<double> steps) {
    return std::make_shared<formula::Staircase>(formula::Staircase{times, std::move(steps)});
  };
  if (!held) {
    if (!period) {  // constant before the first row
      times.insert(times.begin(), times.front() - 1);
      values.insert(values.begin(), values.front());
    }
    std::vector<double> rises;
    std::vector<double> lengths;
    for (std::size_t k = 1; k < times.size(); ++k) {
      rises.push_back(values[k] - values[k - 1]);
      lengths.push_back(times[k] - times[k - 1]);
    }
    rises.push_back(period ? values.front() - values.back() : 0);
    lengths.push_back(period ? times.front() + *period - times.back() : 1);
    rises_ = stairs(rises);
    starts_ = stairs(times);
    lengths_ = stairs(lengths);
  }
  values_ = stairs(std::move(values));
}

Timeline::Timeline(const std::vector<double>& times, std::vector<std::string> maps,
                   std::optional<double> period)
    : Timeline(times, numbers_of(maps), true, period) {
  std::set<std::string> seen;
  for (std::string& map : maps) {
    if (seen.insert(map).second) maps_.push_back(std::move(map));
  }
}

Expression Timeline::expression(formula::Graph& graph) const {
  Expression t = graph.variable("t", formula::on_time);
  if (period_) {
    const Expression period = graph.constant(*period_);
    const Expression turns =
        make(Op::floor, make(Op::divide, t - graph.constant(first_time_), period));
    t = t - period * turns;
  }
  const Expression value = graph.lookup(values_, t);
  if (rises_) {
    const Expression line =
        value + graph.lookup(rises_, t) *
                    make(Op::divide, t - graph.lookup(starts_, t), graph.lookup(lengths_, t));
    // Where the period wraps, round-off could make a segment that ends at 0 slightly negative.
    return period_ && !value.node().may_be_negative ? make(Op::abs, line) : line;
  }
  if (maps_.empty()) return value;
  Expression chosen = graph.variable(maps_.front(), formula::on_position);
  for (std::size_t k = 1; k < maps_.size(); ++k) {
    chosen = make(Op::select, make(Op::equal, value, graph.constant(static_cast<double>(k))),
                  graph.variable(maps_[k], formula::on_position), chosen);
  }
  return chosen;
}

}  // namespace skerry::model
