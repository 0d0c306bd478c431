#include <skerry/chance/lines/room.h>

#include <skerry/chance/spot_program.h>

#include <Eigen/Core>

namespace skerry::chance {
namespace {

/// The numbers of animals at which the rates are read. So many as the last are taken to be safe.
constexpr std::array<double, 15> sizes = {1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 160, 256};
constexpr std::size_t sampled_nodes = 16;
constexpr int sampled_times = 12;
constexpr int chain_steps = 200;

struct Turnover {
  double births = 0;
  double deaths = 0;
};

/// The chance that one animal has descendants after this time, by backward Euler.
double lasting(const std::array<Turnover, sizes.size()>& rates, double time) {
  const auto top = static_cast<std::size_t>(sizes.back());
  std::vector<double> up(top + 1);
  std::vector<double> down(top + 1);
  for (std::size_t n = 1, k = 0; n <= top; ++n) {
    const auto animals = static_cast<double>(n);
    if (animals > sizes[k + 1]) ++k;
    const double share = (animals - sizes[k]) / (sizes[k + 1] - sizes[k]);
    up[n] = n < top ? animals * time / chain_steps *
                          std::lerp(rates[k].births, rates[k + 1].births, share)
                    : 0;
    down[n] = animals * time / chain_steps * std::lerp(rates[k].deaths, rates[k + 1].deaths, share);
  }
  std::vector<double> alive(top + 2, 1);
  std::vector<double> ratios(top + 1);
  alive[0] = 0;
  for (int step = 0; step < chain_steps; ++step) {
    for (std::size_t n = 1; n <= top; ++n) {
      const double pivot = 1 + up[n] + down[n] * (1 - ratios[n - 1]);
      ratios[n] = up[n] / pivot;
      alive[n] = (alive[n] + down[n] * alive[n - 1]) / pivot;
    }
    for (std::size_t n = top; n > 0; --n) alive[n] += ratios[n] * alive[n + 1];
  }
  return alive[1];
}

/// For an animal of the stable mix of stages. rates[member][channel]
Turnover turnover_of(const Channels& channels, const model::SpeciesList& lineage,
                     const std::vector<std::vector<double>>& rates) {
  const auto stages = std::ssize(lineage);
  Eigen::MatrixXd change = Eigen::MatrixXd::Zero(stages, stages);
  Eigen::VectorXd births = Eigen::VectorXd::Zero(stages);
  Eigen::VectorXd deaths = births;
  for (Eigen::Index member = 0; member < stages; ++member) {
    for (std::size_t k = 0; k < rates[member].size(); ++k) {
      const Channel& channel = channels.of[lineage[member]][k];
      const auto young =
          std::ranges::find(lineage, channel.adds.value_or(SIZE_MAX)) - lineage.begin();
      const double rate = channel.control ? 0 : rates[member][k];
      if (channel.ends) change(member, member) -= rate;
      if (young < stages) change(young, member) += rate;
      if (channel.ends != (young < stages)) (channel.ends ? deaths : births)[member] += rate;
    }
  }
  Eigen::VectorXd mix = Eigen::VectorXd::Ones(stages);
  const double scale = 2 * change.cwiseAbs().maxCoeff() + 1e-300;
  for (int round = 0; round < 100 * (stages - 1); ++round) {
    mix += change * mix / scale;
    mix /= mix.sum();
  }
  return {births.dot(mix), deaths.dot(mix)};
}

class Room {
 public:
  Room(World& world, const model::SpeciesList& lineage, const solver::MapVariables& map_variables)
      : world_(world),
        lineage_(lineage),
        patches_(world.habitats[lineage.front()]->ground.patches),
        sums_(patches_.size() * sizes.size()),
        weights_(patches_.size()) {
    for (const std::size_t s : lineage) {
      std::vector<std::vector<Expression>> outputs(world.problem.system.zones.size());
      for (std::size_t z = 0; z < outputs.size(); ++z) {
        for (const Channel& channel : world.channels.of[s]) outputs[z].push_back(channel.rates[z]);
        outputs[z].push_back(world.problem.system.zones[z].lethal[s]);
      }
      programs_.emplace_back(outputs, world.channels.inputs, world.problem, map_variables);
    }
  }

  /// Among the fields that the world sees.
  void sample(double time) {
    for (SpotProgram& program : programs_) program.set_time(time, 0);
    const std::vector<double>& mass = world_.problem.space->mass;
    for (std::size_t p = 0; p < patches_.size(); ++p) {
      const std::vector<int>& nodes = patches_.nodes[p];
      double area = 0;
      for (const int node : nodes) area += mass[node];
      const std::size_t count = std::min(nodes.size(), sampled_nodes);
      for (std::size_t k = 0; k < count; ++k) add_node(p, nodes[k * nodes.size() / count], area);
    }
  }

  [[nodiscard]] Field shares(double time) const {
    Field found(patches_.of_node.size(), 1);
    for (std::size_t p = 0; p < patches_.size(); ++p) {
      if (weights_[p] == 0) continue;
      std::array<Turnover, sizes.size()> crowded;
      for (std::size_t k = 0; k < sizes.size(); ++k) {
        const Turnover& sum = sums_[p * sizes.size() + k];
        crowded[k] = {sum.births / weights_[p], sum.deaths / weights_[p]};
      }
      std::array<Turnover, sizes.size()> alone;
      alone.fill(crowded.front());
      const double share = (lasting(crowded, time) + 1e-200) / (lasting(alone, time) + 1e-200);
      for (const int node : patches_.nodes[p]) found[node] = std::min(share, 1.0);
    }
    return found;
  }

 private:
  void add_node(std::size_t patch, int node, double area) {
    const std::size_t width = world_.channels.inputs.size();
    const auto stages = static_cast<double>(lineage_.size());
    std::vector<double> inputs;
    for (const double size : sizes) {
      for (std::size_t s = 0; s + 1 < width; ++s)
        inputs.push_back(std::ranges::count(lineage_, s) > 0
                             ? (size - 1) / area / stages + no_others
                             : world_.seen[s][node]);
      inputs.push_back(((size - 1) / stages + 1) / area);
    }
    std::vector<std::vector<double>> results(programs_.size());
    for (std::size_t member = 0; member < programs_.size(); ++member) {
      programs_[member].evaluate(std::vector(sizes.size(), node), inputs, results[member]);
      if (results[member].back() > 0) return;  // no animal lives here
    }
    const double mass = world_.problem.space->mass[node];
    weights_[patch] += mass;
    for (std::size_t k = 0; k < sizes.size(); ++k) {
      std::vector<std::vector<double>> rates;
      for (const std::vector<double>& all : results) {
        const std::size_t outputs = all.size() / sizes.size();
        std::vector<double>& own = rates.emplace_back();
        for (std::size_t c = 0; c + 1 < outputs; ++c)
          own.push_back(std::fmin(all[k * outputs + c], 1e9));
      }
      const Turnover turnover = turnover_of(world_.channels, lineage_, rates);
      sums_[patch * sizes.size() + k].births += mass * turnover.births;
      sums_[patch * sizes.size() + k].deaths += mass * turnover.deaths;
    }
  }

  World& world_;
  const model::SpeciesList& lineage_;
  const Patches& patches_;
  std::vector<SpotProgram> programs_;  ///< [member] its channels, and last whether it dies at once
  std::vector<Turnover> sums_;         ///< [patch][size]
  std::vector<double> weights_;        ///< [patch]
};

}  // namespace

Field room_for_lines(World& world, const model::SpeciesList& lineage, const Trajectory& residents,
                     double landing, const solver::MapVariables& map_variables) {
  world.set_land(landing);
  Room room(world, lineage, map_variables);
  const double time_left = world.problem.protocol.time.end - landing;
  std::vector<Field> fields;
  for (int k = 1; k <= sampled_times; ++k) {
    // Steps of the golden ratio fall in with no season.
    const double time = landing + time_left * std::fmod(k * 0.6180339887498949, 1);
    residents.at(time, fields);
    world.look_at(fields, time);
    room.sample(time);
  }
  return room.shares(time_left);
}

}  // namespace skerry::chance
