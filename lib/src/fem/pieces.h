// Serialises an assembled mesh in pieces, so that each MPI rank can read only its own. The nodes
// are numbered along a Hilbert curve, and a piece is a range of those numbers.
#pragma once

#include "fem/discretisation.h"

#include <string>

namespace skerry::fem {

std::size_t piece_count(std::size_t nodes);

/// Serialises the header that every rank needs: the zones, sizes and bounds, but no nodes or cells.
std::string packed_frame(const Discretisation& whole);

/// Calls `take` with each serialised piece in turn. `whole` must be assembled on one process.
void for_each_piece(const Discretisation& whole,
                    const std::function<void(const std::string&)>& take);

/// Builds this rank's part from its pieces. There must be no more ranks than pieces. Collective.
Discretisation joined_pieces(std::string_view frame,
                             const std::function<std::string(std::size_t)>& piece,
                             const Communicator& ranks);

}  // namespace skerry::fem
