// Parallel loops and worker threads.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>

namespace skerry {

/// Calls body(begin, end) in parallel on ranges of about `grain` items that cover [0, count).
/// Subnormal numbers are flushed to zero inside `body`, because the densities of dying populations
/// pass through them and arithmetic on them is many times slower.
void for_ranges(std::size_t count, std::size_t grain,
                const std::function<void(std::size_t, std::size_t)>& body);

/// As for_ranges, one item at a time.
void for_each_index(std::size_t count, const std::function<void(std::size_t)>& body);

/// Runs `work` on this thread, with subnormal numbers flushed to zero as in for_ranges.
void without_subnormals(const std::function<void()>& work);

/// Returns `wanted`, limited to the number of cores. 0 means one thread for each core.
unsigned thread_count(unsigned wanted);

/// Runs `work` with thread_count(threads) threads available to its parallel loops.
void with_threads(unsigned threads, const std::function<void()>& work);

/// Returns the index of the next item to process, or nullopt if none is left or the work must stop.
using NextItem = std::function<std::optional<std::size_t>()>;

/// Processes `count` long-running items on `threads` worker threads. Each worker calls `work` once,
/// which takes items from its NextItem; parallel loops inside `work` run serially. The calling
/// thread only waits, and periodically calls `attend` with the number of items done. If `attend`
/// returns false, the work is stopped. Returns whether all items were done. If any failed, rethrows
/// the exception of the one with the lowest index.
bool run_workers(std::size_t count, unsigned threads,
                 const std::function<bool(std::size_t)>& attend,
                 const std::function<void(const NextItem&)>& work);

}  // namespace skerry
