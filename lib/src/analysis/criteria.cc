#include "analysis/criteria.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace skerry::analysis {
namespace {

constexpr const char* finite_extinction = "one or more species die out in finite time";

/// The criterion r_c > (a + b)² / (4 a b), where a and b are a cat's intakes of its two prey,
/// weighted by its preference.
Criterion global_existence(const std::string& source, const std::string& bound_text, double r_c,
                           double a, double b) {
  const double bound = (a + b) * (a + b) / (4 * a * b);
  return {source, fmt::format("r_c = {:g} > {} = {:g}", r_c, bound_text, bound), r_c > bound,
          "no species dies out in finite time"};
}

}  // namespace

bool is_regularised(const ParameterValues& p) {
  return p.contains("eps_predation") && p.contains("eps_capacity") &&
         p.at("eps_predation") + p.at("eps_capacity") > 0;
}

std::vector<Criterion> thesis_criteria(const std::string& model, const ParameterValues& p) {
  std::vector<Criterion> criteria;
  if (model.starts_with("juveniles-adults") && p.contains("tau")) {
    const double offspring = p.at("tau") / (p.at("m_j") + p.at("tau")) * p.at("b") / p.at("m_a");
    criteria.push_back(
        {"Proposition 3.1.2", fmt::format("tau b / ((m_j + tau) m_a) = {:g} > 1", offspring),
         offspring > 1, "left to themselves, the birds settle at a positive equilibrium"});
  }
  if (is_regularised(p)) return criteria;
  if (model == "birds-rabbits-cats") {
    const double prey = std::max(p.at("r_b"), p.at("r_r"));
    const double r_c = p.at("r_c");
    criteria.push_back({"Corollary 2.1.1",
                        fmt::format("0 < max(r_b, r_r) = {:g} < r_c = {:g} < 1", prey, r_c),
                        0 < prey && prey < r_c && r_c < 1, finite_extinction});
    criteria.push_back(global_existence("Corollary 2.1.1",
                                        "(alpha mu_b + mu_r)² / (4 alpha mu_b mu_r)", r_c,
                                        p.at("alpha") * p.at("mu_b"), p.at("mu_r")));
  }
  if (model == "juveniles-adults-cats") {
    const double prey =
        std::max(p.at("tau") * (1 - p.at("gamma")) - p.at("m_j"), p.at("b") - p.at("m_a"));
    const double r_c = p.at("r_c");
    criteria.push_back(
        {"Corollary 3.2.1",
         fmt::format("0 < max(tau (1 - gamma) - m_j, b - m_a) = {:g} <= r_c = {:g} < 1", prey, r_c),
         0 < prey && prey <= r_c && r_c < 1, finite_extinction});
    criteria.push_back(global_existence("Corollary 3.2.1",
                                        "(mu_a + gamma mu_j)² / (4 gamma mu_a mu_j)", r_c,
                                        p.at("mu_a"), p.at("gamma") * p.at("mu_j")));
  }
  return criteria;
}

ThesisRegion thesis_region(double r_b, double r_c) {
  if (r_b < r_c && r_c < 1) return {"I", "both die out in finite time, from any start"};
  if (r_b < 1 && r_c > 1) return {"II", "both decay for ever, from any start"};
  if (r_b > 1 && r_c > 1) return {"III", "stable coexistence, from any start"};
  if (r_b > r_c && r_c < 1 && std::abs(r_b + r_c - 2) > 1e-14) {
    if (r_b + r_c > 2)
      return {"IV", "stable coexistence or extinction in finite time, depending on the start"};
    return {"V", "both die out, in finite or infinite time depending on the start"};
  }
  return {"boundary", "between two regions; along r_b + r_c = 2 lies the Hopf bifurcation"};
}

}  // namespace skerry::analysis
