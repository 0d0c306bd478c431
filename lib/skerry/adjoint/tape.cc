#include <skerry/adjoint/tape.h>
#include <utility>

namespace skerry::adjoint {
namespace {

using solver::Passage;
using solver::State;

/// For the tape. A run itself takes about as much.
constexpr std::size_t least_bytes = std::size_t{64} << 20U;
constexpr std::size_t bytes_for_a_node = 1500;

class Tracing {
 public:
  Tracing(solver::Evolution& evolution, const Look& look, bool is_recording)
      : trace{look, is_recording, {}}, evolution_(evolution) {
    evolution.set_trace(&trace);
  }
  ~Tracing() { evolution_.set_trace(nullptr); }
  Tracing(const Tracing&) = delete;
  Tracing& operator=(const Tracing&) = delete;

  solver::Trace trace;

 private:
  solver::Evolution& evolution_;
};

bool goes_on(const solver::Evolution& evolution, const State& state, std::uint64_t most_steps) {
  if (state.steps > most_steps) throw std::runtime_error("the run takes too many steps.");
  const std::vector<scenario::Look>& looks = evolution.problem().protocol.looks;
  return !looks.empty() && state.time < looks.back().time * (1 - 1e-12);
}

}  // namespace

State run_looking(solver::Evolution& evolution, const Look& look, std::uint64_t most_steps) {
  evolution.skip_outputs();
  const Tracing tracing(evolution, look, false);
  State state = evolution.start();
  while (goes_on(evolution, state, most_steps)) evolution.step(state);
  return state;
}

Tape::Tape(solver::Evolution& evolution, const Look& look, std::uint64_t most_steps)
    : evolution_(evolution), most_steps_(most_steps), initial_(evolution.before_events()) {
  evolution.skip_outputs();
  const std::size_t bytes =
      std::max(least_bytes, bytes_for_a_node * evolution.problem().space->owned);
  const std::size_t size = 1000 + nodal_fields(initial_).size() *
                                      (100 + initial_.fields.front().size() * sizeof(double));
  most_passages_ = bytes / size * 2 / 3;
  most_checkpoints_ = std::max<std::size_t>(bytes / size / 6 * 2, 4);
  State state = initial_;
  {
    Tracing tracing(evolution, look, true);
    evolution.apply_events(state);
    first_events_ = std::move(tracing.trace.passages);
  }
  whole_ = play(std::move(state), SIZE_MAX, look);
}

Tape::Stretch Tape::play(State state, std::size_t steps, const Look& look) {
  Tracing tracing(evolution_, look, true);
  solver::Trace& trace = tracing.trace;
  Stretch stretch;
  std::vector<State>& kept = stretch.checkpoints;
  for (; stretch.steps < steps && goes_on(evolution_, state, most_steps_); ++stretch.steps) {
    if (trace.is_recording && trace.passages.size() > most_passages_) {
      trace.is_recording = false;
      trace.passages.clear();
    }
    if (stretch.steps % stretch.spacing == 0 && kept.size() == most_checkpoints_) {
      for (std::size_t k = 1; 2 * k < kept.size(); ++k) kept[k] = std::move(kept[2 * k]);
      kept.resize(kept.size() / 2);
      stretch.spacing *= 2;
    }
    if (stretch.steps % stretch.spacing == 0) kept.push_back(state);
    evolution_.step(state);
  }
  stretch.passages = std::move(trace.passages);
  if (!stretch.passages.empty()) kept.resize(1);
  return stretch;
}

void Tape::show(const State& start, std::vector<Passage> passages, const Visit& visit) {
  const auto& all_ages = evolution_.problem().ages;
  State first = start;
  for (const solver::AgeStructure& ages : all_ages) {
    ages.share_out(first, ages.at(start.time));
    for (Passage& passage : passages)
      ages.share_out(passage.after, passage.span.length > 0 ? ages.during(passage.span).end()
                                                            : ages.at(passage.span.start));
  }
  for (; !passages.empty(); passages.pop_back())
    visit(passages.size() > 1 ? passages[passages.size() - 2].after : first, passages.back());
}

void Tape::rewind(Stretch stretch, const Visit& visit) {
  if (!stretch.passages.empty())
    return show(stretch.checkpoints.front(), std::move(stretch.passages), visit);
  for (std::vector<State>& kept = stretch.checkpoints; !kept.empty(); kept.pop_back()) {
    const std::size_t steps =
        std::min(stretch.spacing, stretch.steps - (kept.size() - 1) * stretch.spacing);
    // A stretch within another needs few checkpoints of its own.
    const std::size_t most =
        std::exchange(most_checkpoints_, std::min<std::size_t>(most_checkpoints_, 8));
    rewind(play(std::move(kept.back()), steps, {}), visit);
    most_checkpoints_ = most;
  }
}

void Tape::rewind(const Visit& visit) {
  rewind(std::move(whole_), visit);
  show(initial_, std::move(first_events_), visit);
}

}  // namespace skerry::adjoint
