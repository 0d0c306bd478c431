#include <skerry/study/parallel.h>

#include <skerry/fem/communicator.h>
#include <skerry/fem/mpi_session.h>

namespace skerry {

using fem::Communicator;

Ranks::Ranks(int& argc, char**& argv) : session_(std::make_shared<fem::MpiSession>(argc, argv)) {}

bool Ranks::is_first() { return Communicator::world().is_root(); }
void Ranks::on_first(const std::function<void()>& work) { Communicator::world().on_root(work); }
bool Ranks::have_all_failed() { return Communicator::world().all_failed(); }
void Ranks::abort(int status) { Communicator::world().abort(status); }

}  // namespace skerry
