// An assembled mesh in pieces, of which any number of ranks can each read their own. One process
// numbers the nodes along a Hilbert curve, so a piece is a range of those numbers.
#pragma once

#include "fem/discretisation.h"

#include <string>

namespace skerry::fem {

std::size_t piece_count(std::size_t nodes);

/// What every rank needs of a discretisation, with no nodes and no cells.
std::string packed_frame(const Discretisation& whole);

/// `whole` is that of one process. Calls `take` with each piece in turn.
void for_each_piece(const Discretisation& whole,
                    const std::function<void(const std::string&)>& take);

/// This rank's part. There are no more ranks than pieces. Collective.
Discretisation joined_pieces(std::string_view frame,
                             const std::function<std::string(std::size_t)>& piece,
                             const Communicator& ranks);

}  // namespace skerry::fem
