#pragma once

#include <cstddef>
#include <functional>
#include <optional>

namespace skerry {

/// Calls body(begin, end) on ranges of about `grain` items that cover 0 .. count, on the threads
/// at hand. Subnormal numbers count as zero inside: dying populations pass through them, and they
/// are many times slower.
void for_ranges(std::size_t count, std::size_t grain,
                const std::function<void(std::size_t, std::size_t)>& body);

/// As for_ranges, one item at a time.
void for_each_index(std::size_t count, const std::function<void(std::size_t)>& body);

/// Runs `work` on this thread, with subnormal numbers as in for_ranges.
void without_subnormals(const std::function<void()>& work);

/// No more than there are cores; 0 means one for each.
unsigned thread_count(unsigned wanted);

/// Runs `work` with thread_count(threads) threads at hand.
void with_threads(unsigned threads, const std::function<void()>& work);

/// The next of some items; nothing once all are taken, or the work must stop.
using NextItem = std::function<std::optional<std::size_t>()>;

/// Long items, on threads of their own that each run `work` with no further threads at hand. The
/// caller's thread only waits, and calls `attend` with the number done; if that returns false, the
/// work is stopped. Returns whether all were done, or throws what the lowest item that failed did.
bool side_by_side(std::size_t count, unsigned threads,
                  const std::function<bool(std::size_t)>& attend,
                  const std::function<void(const NextItem&)>& work);

}  // namespace skerry
