// Times the stencil pass on given meshes, beside the memory bandwidth that a triad reaches.
#include "mesh/msh_file.h"
#include "solver/nodal.h"
#include "solver/transport/stencil.h"
#include "support/threads.h"

#include <fmt/format.h>

#include <chrono>

namespace {

using namespace skerry;

double best_seconds(const std::function<void()>& work) {
  double best = HUGE_VAL;
  for (int repeat = 0; repeat < 40; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(
        best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

/// Bytes a second of a = b + 3 c, on arrays that together have this size.
double triad_bandwidth(double bytes) {
  const auto n = static_cast<std::size_t>(bytes / 24);
  std::vector<double> a(n);
  const std::vector<double> b(n, 1);
  const std::vector<double> c(n, 2);
  return bytes / best_seconds([&] {
           for_ranges(
               n, 32768,
               [x = a.data(), y = b.data(), z = c.data()](std::size_t begin, std::size_t end) {
                 for (std::size_t i = begin; i < end; ++i) x[i] = y[i] + 3 * z[i];
               });
         });
}

}  // namespace

int main(int argc, char** argv) try {
  for (int k = 1; k < argc; ++k) {
    const fem::Discretisation space =
        fem::discretise(mesh::read_msh(argv[k], [](const std::string&) {}));
    const solver::Stencil stencil(space);
    const std::vector<double> weights(stencil.columns.size(), 1);
    const solver::Field rates(solver::field_size(space), 6);
    solver::Field before(rates.size(), 1);
    solver::Field after(rates.size());
    const solver::kernels::SubstepData data{stencil.starts.data(),
                                            stencil.columns.data(),
                                            weights.data(),
                                            rates.data(),
                                            nullptr,
                                            0.1,
                                            0.1};
    const double seconds = best_seconds([&] {
      for_ranges(stencil.slices(), 1024, [&](std::size_t begin, std::size_t end) {
        solver::kernels::substep(data, begin, end, before.data(), after.data());
      });
      before.swap(after);
    });
    const auto nodes = static_cast<double>(space.owned);
    const double bytes = 12.0 * static_cast<double>(weights.size()) + 24 * nodes;
    const double triad = triad_bandwidth(bytes);
    fmt::print(
        "{} nodes: {:.2f} ns a node and pass; {:.1f} GB/s, {:.0f}% of a triad's {:.1f} GB/s on as "
        "many bytes\n",
        nodes, 1e9 * seconds / nodes, bytes / seconds / 1e9, 100 * bytes / seconds / triad,
        triad / 1e9);
  }
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
