// Where each species' animals come from, read off the formulas of the rates.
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
  /// The species that loses at least as much by a term of the same form: the young that mature,
  /// the susceptibles that are infected, the prey that are eaten.
  std::optional<std::size_t> from = {};
  bool is_exact = false;     ///< `from` loses this very term
  bool is_transfer = false;  ///< animals change their compartment, and are not merely food
  bool is_source = false;    ///< it does not vanish where `to` is absent
  /// Those that bring it about and do not pay for it: parents, the infectious. If it is no source,
  /// only mates count, with whom `to` multiplies however rare both are.
  SpeciesList agents = {};
};

/// The times and places over which coefficients are sampled.
struct Extent {
  double end;  ///< of the run
  /// The least and the most of each coordinate. Any other variable of position is taken as
  /// positive.
  std::map<std::string, std::array<double, 2>> coordinates = {};
};

std::vector<Gain> find_gains(std::span<const Expression> rates,
                             std::span<const Expression> densities, const Extent& extent);

/// Sets of species with a weighted sum that the rates keep. Only algebra may show that a term which
/// one loses is several that another gains, and this needs none.
std::vector<SpeciesList> kept_sums(std::span<const Expression> rates,
                                   std::span<const Expression> densities, const Extent& extent);

/// Sets of two or more species that transfers or `sums` link.
std::vector<SpeciesList> compartments(std::span<const Gain> gains,
                                      std::span<const SpeciesList> sums, std::size_t species);

/// Sets of species that multiply only together, such as age classes, or the exposed and the
/// infectious. Each species is in one. A host is not in its disease's, though carriers may breed.
std::vector<SpeciesList> lineages(std::span<const Gain> gains, std::size_t species);

/// Whether the rates of these species sum to 0, whatever the densities.
bool is_closed(const SpeciesList& members, std::span<const Expression> rates,
               std::span<const Expression> densities, const Extent& extent);

}  // namespace skerry::model
