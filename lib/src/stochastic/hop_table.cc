#include "stochastic/hop_table.h"

namespace skerry::stochastic {

namespace {

float wait_for(double rate) { return rate > 1e-30 ? static_cast<float>(1 / rate) : HUGE_VALF; }

}  // namespace

void HopTable::find_sites(const fem::Discretisation& space, const solver::EdgeRates& edge_rates) {
  std::vector<bool> is_link(space.edges.size());
  for (const fem::InterfaceCoupling& link : space.links) is_link[link.edge] = true;
  const auto width = [&](int e) { return std::max(edge_rates[2 * e], edge_rates[2 * e + 1]); };
  double widest = 0;
  for (int e = 0; e < std::ssize(space.edges) && !space.links.empty(); ++e)
    widest = is_link[e] ? widest : std::max(widest, width(e));
  std::multimap<int, int> ways;  // the arcs of open interface links, by their source node
  for (const fem::InterfaceCoupling& link : space.links) {
    for (int side = 0; side < 2 && width(link.edge) > 300 * widest; ++side)
      ways.emplace(space.edges[link.edge][side], 2 * link.edge + side);
  }
  sites_.clear();
  for (const auto& start : ways) {
    if (site_of_[start.first] >= 0) continue;
    const int site = site_of_[start.first] = static_cast<int>(sites_.size());
    // Until the site is complete, share_of_time holds the log density from detailed balance.
    std::vector<Member>& members = sites_.emplace_back(1, Member{start.first, 0});
    for (std::size_t k = 0; k < members.size(); ++k) {
      for (auto [entry, last] = ways.equal_range(members[k].node); entry != last; ++entry) {
        const int way = entry->second;
        const int other = space.edges[way / 2][1 - way % 2];
        if (site_of_[other] >= 0) continue;
        site_of_[other] = site;
        members.push_back({other, members[k].share_of_time + std::log(edge_rates[way] + 1e-300) -
                                      std::log(edge_rates[solver::reverse(way)] + 1e-300)});
      }
    }
    const double top = std::ranges::max(members, {}, &Member::share_of_time).share_of_time;
    double sum = 0;
    for (Member& entry : members)
      sum += entry.share_of_time = space.mass[entry.node] * std::exp(entry.share_of_time - top);
    for (Member& entry : members) entry.share_of_time /= sum;
  }
}

void HopTable::fill(std::size_t row, std::span<const Arc> ways) {
  double total = 0;
  for (const Arc& way : ways) total += way.rate;
  Row filled{wait_for(total)};
  filled.bounds.fill(UINT32_MAX);
  const std::size_t own = ways.size() > filled.targets.size() ? filled.bounds.size() : ways.size();
  double sum = 0;
  for (std::size_t k = 0; k < own; ++k) {
    sum += ways[k].rate;
    filled.targets[k] = ways[k].target;
    if (k + 1 < ways.size())
      filled.bounds[k] = static_cast<std::uint32_t>(sum / total * UINT32_MAX);
  }
  if (own < ways.size()) {
    filled.targets.back() = to_hazard - static_cast<int>(rows_.size());
    rows_.emplace_back();
    fill(rows_.size() - 1, ways.subspan(own));
  }
  rows_[row] = filled;
}

void HopTable::update(const solver::DiscreteSpace& discrete_space,
                      const HabitatOperator& habitat_operator, const Hazards& hazards) {
  if (revisions_ == std::array{habitat_operator.revision, hazards.revision}) return;
  revisions_ = {habitat_operator.revision, hazards.revision};
  const fem::Discretisation& space = discrete_space.space;
  rows_.resize(space.owned);
  site_of_.assign(space.owned, -1);
  find_sites(space, habitat_operator.edge_rates);
  has_sites_ = !sites_.empty();
  hop_rates.assign(habitat_operator.patches.size(), 0);
  std::vector<double> areas(hop_rates.size());
  std::vector<double> totals(space.owned);
  std::vector<Arc> ways;
  for (int node = 0; space.owns(node); ++node) {
    double& total = totals[node];
    ways.clear();
    const auto add = [&](int target, double rate) {
      if (!(rate > 0)) return;
      ways.push_back({target, rate});
      total += rate;
    };
    discrete_space.stencil.for_neighbours(node, [&](int other, int way) {
      if (site_of_[node] < 0 || site_of_[other] != site_of_[node])
        add(other, habitat_operator.edge_rates[solver::reverse(way)] / space.mass[node]);
    });
    hop_rates[habitat_operator.patches.of_node[node]] += total * space.mass[node];
    areas[habitat_operator.patches.of_node[node]] += space.mass[node];
    if (!habitat_operator.edge_rates.to_sea.empty())
      add(to_sea, habitat_operator.edge_rates.to_sea[node] / space.mass[node]);
    add(to_hazard, hazards.total[node]);
    fill(node, ways);
  }
  for (std::size_t p = 0; p < areas.size(); ++p) hop_rates[p] /= areas[p];
  for (std::vector<Member>& members : sites_) {
    double rate = 0;
    for (Member& entry : members)
      rate += entry.share_of_events = entry.share_of_time * totals[entry.node];
    for (Member& entry : members) {
      entry.share_of_events /= rate;
      rows_[entry.node].mean_wait = wait_for(rate);
    }
  }
}

int HopTable::member(int node, double Member::*share, RandomStream& stream) const {
  const std::vector<Member>& members = sites_[site_of_[node]];
  return members[pick(members.size(), stream.uniform(),
                      [&](std::size_t k) { return members[k].*share; })]
      .node;
}

bool HopTable::site_kills(int node, const Field& open) const {
  return std::ranges::any_of(sites_[site_of_[node]], [&](const Member& entry) {
    return open[entry.node] == 0 && entry.share_of_time > 1e-6;
  });
}

}  // namespace skerry::stochastic
