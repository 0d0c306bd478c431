#pragma once

#include <cstddef>
#include <functional>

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

}  // namespace skerry
