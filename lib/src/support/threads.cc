#include "support/threads.h"
#include <skerry/support/error.h>
#include "support/stopping.h"

#include <tbb/blocked_range.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#ifdef __x86_64__
#include <pmmintrin.h>
#endif

#include <algorithm>
#include <atomic>
#include <future>
#include <map>
#include <mutex>

namespace skerry {
namespace {

#ifdef __x86_64__
class FlushSubnormals {
 public:
  FlushSubnormals() { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  unsigned saved_ = _mm_getcsr();
};
#else
struct FlushSubnormals {};
#endif

}  // namespace

void for_ranges(std::size_t count, std::size_t grain,
                const std::function<void(std::size_t, std::size_t)>& body) {
  using Range = tbb::blocked_range<std::size_t>;
  const auto run = [&](const Range& range) {
    [[maybe_unused]] const FlushSubnormals flush;
    body(range.begin(), range.end());
  };
  if (count <= grain || tbb::this_task_arena::max_concurrency() == 1) {
    run(Range(0, count));
  } else {
    tbb::parallel_for(Range(0, count, grain), run);
  }
}

void for_each_index(std::size_t count, const std::function<void(std::size_t)>& body) {
  for_ranges(count, 1, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) body(i);
  });
}

void without_subnormals(const std::function<void()>& work) {
  [[maybe_unused]] const FlushSubnormals flush;
  work();
}

unsigned thread_count(unsigned wanted) {
  const auto cores = static_cast<unsigned>(tbb::info::default_concurrency());
  return wanted == 0 ? cores : std::min(wanted, cores);
}

void with_threads(unsigned threads, const std::function<void()>& work) {
  const auto count = static_cast<int>(thread_count(threads));
  // Reuse the current arena if possible: creating one costs more than a time step on a domain that
  // is a single point.
  if (count == tbb::this_task_arena::max_concurrency()) return work();
  tbb::task_arena(count).execute(work);
}

bool run_workers(std::size_t count, unsigned threads,
                 const std::function<bool(std::size_t)>& attend,
                 const std::function<void(const NextItem&)>& work) {
  std::atomic<std::size_t> taken = 0;
  std::atomic<std::size_t> done = 0;
  std::atomic<bool> must_stop = count > 0 && !attend(0);
  std::mutex mutex;
  std::map<std::size_t, std::exception_ptr> failures;
  const auto serve = [&] {
    std::optional<std::size_t> own;
    const NextItem next = [&] {
      if (own) ++done;
      const std::size_t item = taken++;
      return own = item < count && !must_stop ? std::optional(item) : std::nullopt;
    };
    try {
      with_threads(1,
                   [&] { with_stop_check([&] { return must_stop.load(); }, [&] { work(next); }); });
    } catch (const Stopped&) {
      must_stop = true;
    } catch (...) {
      const std::scoped_lock lock(mutex);
      failures[own.value_or(0)] = std::current_exception();
      must_stop = true;
    }
  };
  std::vector<std::future<void>> workers;
  for (unsigned t = 0; t < threads && t < count; ++t)
    workers.push_back(std::async(std::launch::async, serve));
  try {
    for (const std::future<void>& worker : workers) {
      while (worker.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
        if (!attend(done)) must_stop = true;
      }
    }
  } catch (...) {
    must_stop = true;
    throw;
  }
  if (!failures.empty()) std::rethrow_exception(failures.begin()->second);
  return done == count;
}

}  // namespace skerry
