#include "output/time_maps.h"

#include "support/threads.h"

namespace skerry::output {

TimeMaps::TimeMaps(const solver::DiscreteProblem& problem) : problem_(problem) {
  restore(std::vector(2 * problem.system.species(),
                      solver::Field(solver::field_size(*problem.space), NAN)));
}

void TimeMaps::restore(std::vector<solver::Field> fields) {
  times_ = std::move(fields);
  const std::size_t species = times_.size() / 2;
  present_.assign(species, std::vector<unsigned char>(problem_.space->owned));
  for (std::size_t s = 0; s < species; ++s) {
    for (std::size_t node = 0; node < present_[s].size(); ++node) {
      present_[s][node] =
          !std::isnan(times_[s][node]) && std::isnan(times_[species + s][node]) ? 1 : 0;
    }
  }
}

void TimeMaps::observe(const solver::State& state, const Census& census) {
  const std::size_t species = present_.size();
  for_ranges(problem_.space->owned, 8192, [&](std::size_t begin, std::size_t end) {
    for (std::size_t s = 0; s < species; ++s) {
      const double least = census.presence_density(s);
      const double* const density = state.fields[s].data();
      unsigned char* const present = present_[s].data();
      for (std::size_t node = begin; node < end; ++node) {
        const bool here = density[node] >= least;
        if (here == (present[node] != 0)) [[likely]]
          continue;
        present[node] = here ? 1 : 0;
        if (std::isnan(times_[s][node])) times_[s][node] = state.time;
        times_[species + s][node] = here ? NAN : state.time;
      }
    }
  });
}

std::vector<std::string> TimeMaps::names() const {
  std::vector<std::string> result;
  for (const char* prefix : {"arrival_", "extinction_"}) {
    for (const Species& species : problem_.config.model().species)
      result.push_back(prefix + species.name);
  }
  return result;
}

}  // namespace skerry::output
