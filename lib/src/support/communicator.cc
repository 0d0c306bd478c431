#include "support/communicator.h"

#include <skerry/support/error.h>
#include "support/ensure.h"

#define OMPI_SKIP_MPICXX
#include <mpi.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <numeric>
#include <thread>

namespace skerry {
namespace {

/// The tag of send() and receive(). It is higher than the tags that deal.II uses.
constexpr int pair_tag = 29'000;

std::atomic<bool> may_join_world = true;

void reduce(std::span<double> values, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, operation,
                MPI_COMM_WORLD);
}

}  // namespace

Communicator Communicator::world() {
  Communicator result;
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0 && may_join_world) {
    MPI_Comm_rank(MPI_COMM_WORLD, &result.rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &result.size_);
  }
  return result;
}

void Communicator::never_join_world() { may_join_world = false; }

void Communicator::sum(std::span<double> values) const {
  if (size_ > 1) reduce(values, MPI_SUM);
}

void Communicator::max(std::span<double> values) const {
  if (size_ > 1) reduce(values, MPI_MAX);
}

double Communicator::sum(double value) const {
  sum({&value, 1});
  return value;
}

std::vector<double> Communicator::concatenate(const std::vector<double>& values) const {
  if (size_ == 1) return values;
  const int own = static_cast<int>(values.size());
  std::vector<int> counts(size_);
  MPI_Allgather(&own, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD);
  std::vector<int> starts(size_);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  std::vector<double> all(starts.back() + counts.back());
  MPI_Allgatherv(values.data(), own, MPI_DOUBLE, all.data(), counts.data(), starts.data(),
                 MPI_DOUBLE, MPI_COMM_WORLD);
  return all;
}

void Communicator::broadcast(std::string& bytes, int from) const {
  if (size_ == 1) return;
  unsigned long length = bytes.size();
  MPI_Bcast(&length, 1, MPI_UNSIGNED_LONG, from, MPI_COMM_WORLD);
  bytes.resize(length);
  MPI_Bcast(bytes.data(), static_cast<int>(length), MPI_CHAR, from, MPI_COMM_WORLD);
}

void Communicator::send(std::span<const double> values, int to) const {
  ensure(to != rank_ && to < size_, "a message goes to another rank");
  MPI_Send(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, to, pair_tag,
           MPI_COMM_WORLD);
}

std::vector<double> Communicator::receive(int from) const {
  ensure(from != rank_ && from < size_, "a message comes from another rank");
  MPI_Status status;
  MPI_Probe(from, pair_tag, MPI_COMM_WORLD, &status);
  int count = 0;
  MPI_Get_count(&status, MPI_DOUBLE, &count);
  std::vector<double> values(count);
  MPI_Recv(values.data(), count, MPI_DOUBLE, from, pair_tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return values;
}

void Communicator::together(const std::function<void()>& work) const {
  if (size_ == 1) return work();
  std::string failure;  // a letter for the type of exception, then its message
  try {
    work();
  } catch (const InputError& error) {
    failure = std::string("I") + error.what();
  } catch (const std::exception& error) {
    failure = std::string("R") + error.what();
  }
  int first = failure.empty() ? size_ : rank_;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  if (first == size_) return;
  broadcast(failure, first);
  if (failure.front() == 'I') throw InputError(failure.substr(1));
  throw std::runtime_error(failure.substr(1));
}

void Communicator::on_root(const std::function<void()>& work) const {
  together([&] {
    if (is_root()) work();
  });
}

bool Communicator::all_failed() const {
  if (size_ == 1) return true;
  // Use point-to-point messages, since the other ranks may be inside a collective operation.
  constexpr int tag = 30'000;
  std::vector<MPI_Request> requests(2 * static_cast<std::size_t>(size_));
  for (int other = 0; other < size_; ++other) {
    MPI_Isend(nullptr, 0, MPI_CHAR, other, tag, MPI_COMM_WORLD, &requests[other]);
    MPI_Irecv(nullptr, 0, MPI_CHAR, other, tag, MPI_COMM_WORLD, &requests[size_ + other]);
  }
  int done = 0;
  for (int wait = 0; wait < 2000 && done == 0; ++wait) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
  }
  return done != 0;
}

void Communicator::abort(int status) const {
  if (size_ > 1) MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace skerry
