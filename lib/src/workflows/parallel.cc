#include <skerry/study/parallel.h>

#include "fem/mpi_session.h"
#include "support/communicator.h"
#include "support/threads.h"
#include "workflows/implementations.h"

#include <fmt/format.h>
#include <unistd.h>

namespace skerry {

Ranks::Ranks(int& argc, char**& argv) : session_(std::make_shared<fem::MpiSession>(argc, argv)) {}

void Ranks::keep_apart() { Communicator::never_join_world(); }
bool Ranks::is_first() { return Communicator::world().is_root(); }
void Ranks::on_first(const std::function<void()>& work) { Communicator::world().on_root(work); }
bool Ranks::have_all_failed() { return Communicator::world().all_failed(); }
void Ranks::abort(int status) { Communicator::world().abort(status); }

void workflows::say_if_threads_are_cut(const Options& options, const Communicator& ranks) {
  const double granted = thread_count(options.threads);
  const double possible =
      std::min<double>(options.threads, static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN)));
  double least = granted < possible ? -granted : -HUGE_VAL;
  ranks.max({&least, 1});
  if (least == -HUGE_VAL) return;
  setup::listener(options.notify, ranks)(
      fmt::format("--threads {0} is cut to {1}, since a process is bound to that many cores. To "
                  "give it more, use "
                  "`mpirun --map-by slot:PE={0}`, `mpirun --bind-to none` or `srun -c {0}`.",
                  options.threads, -least));
}

}  // namespace skerry
