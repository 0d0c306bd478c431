#pragma once

#include "solver/problem.h"

namespace skerry::stochastic {

/// As solver::NodalProgram, for nodes that are chosen anew each time.
class SpotProgram {
 public:
  /// outputs[zone][output]
  SpotProgram(const std::vector<std::vector<solver::Expression>>& outputs,
              std::span<const solver::Expression> inputs, const solver::DiscreteProblem& problem,
              const solver::MapVariables& map_variables);

  /// As Program::set_time.
  void set_time(double middle, double length);

  /// inputs[spot][input] and results[spot][output], both flat.
  void evaluate(std::span<const int> nodes, std::span<const double> inputs,
                std::vector<double>& results);

 private:
  struct Part {
    solver::SampledFields fields;
    formula::Program program;
    std::vector<std::size_t> waiting = {};  ///< spots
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
