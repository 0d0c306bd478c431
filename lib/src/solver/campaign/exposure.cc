// A class obeys n' = gain - loss n, where the gain is of animals that have just become shy. They
// pass to a class of a higher number, so the classes are solved in order.
#include "solver/campaign/exposure.h"

#include "support/threads.h"

namespace skerry::solver {
namespace {

/// How one hazard acts on each class.
struct Effect {
  std::vector<double> catchabilities;
  std::vector<std::size_t> shy_classes;
  double become_shy;
  bool meets_once;
  std::span<const float> covers;
};

Effect effect_of(std::size_t c, const Composition::Classes& classes,
                 const DiscreteProblem& problem) {
  const scenario::Control& control = problem.config.controls[c];
  const Composition& composition = problem.composition;
  const double become_shy = 1 - success_of(control, problem.config);
  // One search finds an animal only once, but a camera finds it again and again.
  const bool meets_once = control.removes || control.kind == scenario::Control::Kind::fraction;
  Effect effect{std::vector(classes.size(), 1.0), std::vector<std::size_t>(classes.size()),
                become_shy, meets_once, composition.covers(c)};
  const auto position = std::ranges::find(classes.methods, control.method);
  for (std::size_t k = 0; k < classes.size() && position != classes.methods.end(); ++k) {
    const std::vector<TraitClass>& traits = composition.classes_of_method(*position);
    const std::size_t trait = composition.trait_of(classes, k, *position);
    effect.catchabilities[k] = traits[trait].catchability;
    effect.shy_classes[k] =
        k + (traits.size() - 1 - trait) * classes.strides[position - classes.methods.begin()];
  }
  return effect;
}

/// The factors of the exact solution, in terms of x = loss x length.
struct Decay {
  explicit Decay(double its_x = 0)
      : x(its_x),
        mean(x < 1e-5 ? 1 - x / 2 + x * x / 6 : -std::expm1(-x) / x),
        left(x < 0.5 ? 1 - x * mean : std::exp(-x)),
        mean_of_gain(x < 1e-5 ? 0.5 - x / 6 : (1 - mean) / x) {}

  double x;
  double mean;  ///< of the class over the span; also the share left of a steady gain
  double left;
  double mean_of_gain;
};

class Exposer {
 public:
  Exposer(std::span<Hazard> hazards, const std::vector<Effect>& effects, std::size_t classes,
          double length)
      : hazards_(hazards),
        effects_(effects),
        length_(length),
        decays_(classes),
        losses_(classes),
        gains_(classes),
        lived_(classes) {}

  /// Advances the classes of one subcell, whose densities are `density` x `shares`. If `left` is
  /// not null, it receives the shares that remain.
  void advance(std::size_t node, std::size_t subcell, double density, const double* shares,
               double* left) {
    std::ranges::fill(losses_, 0);
    for (std::size_t h = 0; h < hazards_.size(); ++h) {
      const double rate = effects_[h].meets_once ? exposure_of(h, node, subcell) : 0;
      for (std::size_t k = 0; k < losses_.size(); ++k)
        losses_[k] += rate * effects_[h].catchabilities[k];
    }
    std::ranges::fill(gains_, 0);
    for (std::size_t k = 0; k < losses_.size(); ++k) {
      if (losses_[k] != decays_[k].x)
        decays_[k] = k > 0 && losses_[k] == decays_[k - 1].x ? decays_[k - 1] : Decay(losses_[k]);
      const Decay& decay = decays_[k];
      lived_[k] = shares[k] * decay.mean + gains_[k] * decay.mean_of_gain;
      if (left != nullptr) left[k] = shares[k] * decay.left + gains_[k] * decay.mean;
      for (std::size_t h = 0; h < hazards_.size(); ++h) {
        const Effect& effect = effects_[h];
        if (effect.become_shy > 0)
          gains_[effect.shy_classes[k]] += effect.become_shy * exposure_of(h, node, subcell) *
                                           effect.catchabilities[k] * lived_[k];
      }
    }
    for (std::size_t h = 0; h < hazards_.size(); ++h)
      hazards_[h].exposures[node] +=
          density * length_ * cover_of(h, subcell) *
          std::inner_product(lived_.begin(), lived_.end(), effects_[h].catchabilities.begin(), 0.0);
  }

 private:
  [[nodiscard]] double cover_of(std::size_t h, std::size_t subcell) const {
    return effects_[h].covers.empty() ? 1 : effects_[h].covers[subcell];
  }
  [[nodiscard]] double exposure_of(std::size_t h, std::size_t node, std::size_t subcell) const {
    return hazards_[h].rates[node] * cover_of(h, subcell) * length_;
  }

  std::span<Hazard> hazards_;
  const std::vector<Effect>& effects_;
  double length_;
  std::vector<Decay> decays_;  ///< [class] of the last subcell, which are often the next one's too
  std::vector<double> losses_;
  std::vector<double> gains_;
  std::vector<double> lived_;
};

}  // namespace

void expose(const DiscreteProblem& problem, std::size_t s, std::span<Hazard> hazards, double length,
            bool removes, State& state, std::span<const double> reached) {
  const Composition& composition = problem.composition;
  const Composition::Classes classes = composition.classes(state, s);
  const std::size_t count = classes.size();
  const bool is_divided = Composition::is_divided(state, s);
  std::vector<Effect> effects;
  for (Hazard& hazard : hazards) {
    effects.push_back(effect_of(hazard.control, classes, problem));
    hazard.exposures.assign(problem.space->owned, 0);
  }
  Field& density = state.fields[s];
  for_ranges(problem.space->owned, 4096 / count + 16, [&](std::size_t begin, std::size_t end) {
    Exposer exposer(hazards, effects, count, length);
    std::vector<double> left(count);
    double whole = 1;
    for (std::size_t node = begin; node < end; ++node) {
      const double share = reached.empty() ? 1 : reached[node];
      if (density[node] == 0 || std::ranges::all_of(hazards, [&](const Hazard& hazard) {
            return hazard.rates[node] == 0;
          }))
        continue;
      const std::size_t first = is_divided ? composition.first(node) : 0;
      const std::size_t last = is_divided ? composition.first(node + 1) : 1;
      const std::span<double> shares =
          is_divided ? std::span(state.shares[s]).subspan(first * count, (last - first) * count)
                     : std::span(&(whole = 1), 1);
      for (std::size_t subcell = first; subcell < last; ++subcell) {
        double* const own = &shares[(subcell - first) * count];
        exposer.advance(node, subcell, share * density[node], own, removes ? left.data() : nullptr);
        for (std::size_t k = 0; k < count && removes; ++k)
          own[k] = (1 - share) * own[k] + share * left[k];
      }
      if (!removes) continue;
      const double survival = std::reduce(shares.begin(), shares.end());
      density[node] *= survival;
      for (std::size_t k = 0; k < shares.size(); ++k) {
        shares[k] = survival > least_divided_density
                        ? shares[k] / survival
                        : classes.newborn[k % count] *
                              (is_divided ? composition.area_share(first + k / count) : 1);
      }
    }
  });
}

}  // namespace skerry::solver
