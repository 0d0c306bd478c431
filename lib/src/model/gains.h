// Infers from the rate formulas which species each species gains its animals from.
#pragma once

#include "formula/expression.h"

#include <map>

namespace skerry::model {

using formula::Expression;
using SpeciesList = std::vector<std::size_t>;

/// A positive term of one species' rate that involves other species.
struct Gain {
  std::size_t to;
  Expression amount;
  /// The donor: the species that loses at least as much through a proportional term. Examples are
  /// juveniles that mature, susceptibles that are infected, and prey that are eaten.
  std::optional<std::size_t> from = {};
  bool is_exact = false;     ///< `from` loses exactly this term
  bool is_transfer = false;  ///< animals change compartment, as opposed to being eaten
  bool is_source = false;    ///< the gain does not vanish where `to` is absent
  /// The species that cause the gain at no loss to themselves, such as parents or the infectious.
  /// Unless `is_source`, only mates count: those with which `to` multiplies however rare both are.
  SpeciesList agents = {};
};

/// The times and places over which coefficients are sampled.
struct Extent {
  double end;  ///< the end time of the run
  /// The range of each coordinate. Other variables of position are assumed to be positive.
  std::map<std::string, std::array<double, 2>> coordinates = {};
};

std::vector<Gain> find_gains(std::span<const Expression> rates,
                             std::span<const Expression> densities, const Extent& extent);

/// Returns the sets of species that have a conserved weighted sum. They come from the null space of
/// the sampled rates, so they are found even if gains and losses do not match term by term.
std::vector<SpeciesList> conserved_sums(std::span<const Expression> rates,
                                        std::span<const Expression> densities,
                                        const Extent& extent);

/// Returns the sets of two or more species that are connected by transfers or by `sums`.
std::vector<SpeciesList> compartments(std::span<const Gain> gains,
                                      std::span<const SpeciesList> sums, std::size_t species);

/// Partitions the species into sets that multiply only together, such as age classes, or the
/// exposed and the infectious. A host and its disease are separate sets, even if carriers breed.
std::vector<SpeciesList> lineages(std::span<const Gain> gains, std::size_t species);

/// Whether the rates of these species sum to 0, whatever the densities.
bool is_closed(const SpeciesList& members, std::span<const Expression> rates,
               std::span<const Expression> densities, const Extent& extent);

}  // namespace skerry::model
