#pragma once

#include <skerry/chance/channels.h>
#include <skerry/chance/herd.h>
#include <skerry/chance/random.h>
#include <skerry/solver/problem.h>
#include <skerry/solver/stepping/stage.h>

namespace skerry::chance {

/// An infinite rate, in a form that sums and products can bear.
constexpr double instant_rate = 1e150;

/// The rates of one whole species that depend on no density, at all nodes: those of its channels in
/// the zones where they do not, and last that of its traps.
class Hazards {
 public:
  /// `problem` and `channels` must outlive this object.
  Hazards(const solver::Problem& problem, const Channels& channels, std::size_t species,
          const solver::MapVariables& map_variables);

  void set_time(const solver::Span& span);

  /// The channel that rates[k] belongs to.
  [[nodiscard]] const Channel& channel(std::size_t k) const { return channels_[k]; }
  /// Books what so many events of it take away, or turn into something else.
  void book(std::size_t k, int node, double events, double time, Herd& herd, Stream& stream) const;

  std::vector<solver::Field> rates;
  solver::Field total;
  std::uint64_t revision = 0;  ///< rises when they change

 private:
  struct Reach {
    int node;
    std::size_t control;
    std::size_t trap;
    double rate;
  };

  bool set_channels(const solver::Span& span);
  bool set_traps(double time);

  const solver::Problem& problem_;
  std::size_t species_;
  std::vector<Channel> channels_;
  std::optional<solver::NodalProgram> program_;
  std::size_t clocks_ = 0;  ///< the parts of the rates that depend on time alone
  formula::Program clock_program_;
  std::vector<double> readings_;  ///< of those, when the rates were last found
  std::vector<double> paces_;     ///< of the traps
  std::vector<Reach> reaches_;    ///< by node
};

/// Caps the rate, and throws if it is not a number.
double checked_rate(double rate, const scenario::Protocol& protocol, std::size_t species);

}  // namespace skerry::chance
