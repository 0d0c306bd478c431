#include <skerry/chance/hop_table.h>

namespace skerry::chance {

void HopTable::find_sites(const fem::Discretisation& space, const solver::Flows& flows) {
  std::vector<bool> is_gate(space.edges.size());
  for (const fem::GateCoupling& gate : space.gates) is_gate[gate.edge] = true;
  const auto width = [&](int e) { return std::max(flows[2 * e], flows[2 * e + 1]); };
  double widest = 0;
  for (int e = 0; e < std::ssize(space.edges) && !space.gates.empty(); ++e)
    widest = is_gate[e] ? widest : std::max(widest, width(e));
  std::multimap<int, int> ways;  // through the open gates, by the node that they leave
  for (const fem::GateCoupling& gate : space.gates) {
    for (int side = 0; side < 2 && width(gate.edge) > 300 * widest; ++side)
      ways.emplace(space.edges[gate.edge][side], 2 * gate.edge + side);
  }
  sites_.clear();
  for (const auto& start : ways) {
    if (rows_[start.first].site >= 0) continue;
    const int site = rows_[start.first].site = static_cast<int>(sites_.size());
    // Until the site is complete, a share is the logarithm of the density at equilibrium.
    std::vector<Member>& members = sites_.emplace_back(1, Member{start.first, 0});
    for (std::size_t k = 0; k < members.size(); ++k) {
      for (auto [entry, last] = ways.equal_range(members[k].node); entry != last; ++entry) {
        const int way = entry->second;
        const int other = space.edges[way / 2][1 - way % 2];
        if (rows_[other].site >= 0) continue;
        rows_[other].site = site;
        members.push_back({other, members[k].share_of_time + std::log(flows[way] + 1e-300) -
                                      std::log(flows[solver::reverse(way)] + 1e-300)});
      }
    }
    const double top = std::ranges::max(members, {}, &Member::share_of_time).share_of_time;
    double sum = 0;
    for (Member& entry : members)
      sum += entry.share_of_time = space.mass[entry.node] * std::exp(entry.share_of_time - top);
    for (Member& entry : members) entry.share_of_time /= sum;
  }
}

void HopTable::update(const solver::Network& network, const Ground& ground,
                      const Hazards& hazards) {
  if (revisions_ == std::array{ground.revision, hazards.revision}) return;
  revisions_ = {ground.revision, hazards.revision};
  const fem::Discretisation& space = network.space;
  rows_.assign(space.owned + 1, {});
  marks_.clear();
  targets_.clear();
  find_sites(space, ground.flows);
  hop_rates.assign(ground.patches.size(), 0);
  std::vector<double> areas(hop_rates.size());
  std::vector<double> sums;
  for (int node = 0; space.owns(node); ++node) {
    Row& row = rows_[node];
    double total = 0;
    sums.clear();
    const auto add = [&](int target, double rate) {
      if (!(rate > 0)) return;
      targets_.push_back(target);
      sums.push_back(total += rate);
    };
    network.stencil.for_neighbours(node, [&](int other, int way) {
      if (row.site < 0 || rows_[other].site != row.site)
        add(other, ground.flows[solver::reverse(way)] / space.mass[node]);
    });
    hop_rates[ground.patches.of_node[node]] += total * space.mass[node];
    areas[ground.patches.of_node[node]] += space.mass[node];
    if (!ground.flows.to_sea.empty()) add(to_sea, ground.flows.to_sea[node] / space.mass[node]);
    add(to_hazard, hazards.total[node]);
    row.mean_wait = 1 / total;
    for (const double sum : sums)
      marks_.push_back(sum < total ? static_cast<std::int64_t>(sum / total * 0x1.fffffffffffffp62)
                                   : INT64_MAX);
    rows_[node + 1].first = static_cast<int>(marks_.size());
  }
  for (std::size_t p = 0; p < areas.size(); ++p) hop_rates[p] /= areas[p];
  for (std::vector<Member>& members : sites_) {
    double rate = 0;
    for (Member& entry : members)
      rate += entry.share_of_events = entry.share_of_time / rows_[entry.node].mean_wait;
    for (Member& entry : members) {
      entry.share_of_events /= rate;
      rows_[entry.node].mean_wait = 1 / rate;
    }
  }
}

int HopTable::member(int node, double Member::*share, Stream& stream) const {
  const std::vector<Member>& members = sites_[rows_[node].site];
  return members[pick(members.size(), stream.uniform(),
                      [&](std::size_t k) { return members[k].*share; })]
      .node;
}

bool HopTable::site_kills(int node, const Field& open) const {
  return std::ranges::any_of(sites_[rows_[node].site], [&](const Member& entry) {
    return open[entry.node] == 0 && entry.share_of_time > 1e-6;
  });
}

}  // namespace skerry::chance
