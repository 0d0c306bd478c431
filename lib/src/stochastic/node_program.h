#pragma once

#include "solver/problem.h"

namespace skerry::stochastic {

/// Evaluates formulas like solver::NodalProgram, but at a list of nodes (spots) given in each call.
class NodeProgram {
 public:
  /// `outputs` is indexed [zone][output].
  NodeProgram(const std::vector<std::vector<solver::Expression>>& outputs,
              std::span<const solver::Expression> inputs, const solver::DiscreteProblem& problem,
              const solver::MapVariables& map_variables);

  void set_time(double middle, double length);

  /// `inputs` is a flat array [spot][input], and `results` a flat array [spot][output].
  void evaluate(std::span<const int> nodes, std::span<const double> inputs,
                std::vector<double>& results);

 private:
  struct Part {
    solver::SampledFields fields;
    formula::Program program;
    std::vector<std::size_t> waiting = {};  ///< the spots queued for the next block
  };
  struct Address {
    int part;
    int position;
  };

  void run(Part& part, std::span<const int> nodes, std::span<const double> inputs,
           std::vector<double>& results);

  std::size_t inputs_;
  std::size_t outputs_;
  std::vector<Part> parts_;
  std::vector<Address> addresses_;  ///< [node]
  std::vector<double> rows_;
  std::vector<double> scratch_;
};

}  // namespace skerry::stochastic
