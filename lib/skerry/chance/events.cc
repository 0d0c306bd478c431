#include <skerry/chance/events.h>

#include <skerry/support/sorted.h>

namespace skerry::chance {
namespace {

void remove(std::size_t control, std::size_t species, Party& party, double count, double time,
            Herd& herd) {
  if (count == 0) return;
  party.count -= count;
  herd.removed[control] += count;
  herd.note_loss(species, time, party.node);
}

/// So many animals, or all that there are, from the land that has this share of each node.
void take(double wanted, std::size_t control, std::size_t species,
          const std::function<double(int)>& share_of, double time, Herd& herd, Stream& stream) {
  Parties& parties = herd.parties[species];
  if (parties.empty()) return;
  std::vector<double> exposed;
  double all = 0;
  for (const auto& [node, count] : parties)
    all += exposed.emplace_back(stream.binomial(count, share_of(node)));
  share_out(
      std::min(wanted, all), exposed.size(), [&](std::size_t k) { return exposed[k]; },
      Spread::even, stream,
      [&](std::size_t k, double count) {
        remove(control, species, parties[k], std::min(count, exposed[k]), time, herd);
      });
  regroup(parties);
}

}  // namespace

double share_under(const solver::Problem& problem, std::size_t control, int node) {
  const fem::Discretisation& space = *problem.space;
  const std::vector<bool>& zones = problem.system.control_zones[control];
  double outside = 0;
  double inside = 0;
  for (std::size_t z = 0; z < zones.size(); ++z) {
    for (const fem::Share& share : items_with(space.shares[z], &fem::Share::node, node))
      (zones[z] ? inside : outside) += share.mass;
  }
  return inside / (inside + outside);
}

Herd herd_from(const std::vector<solver::Field>& fields, const solver::Problem& problem,
               Ticket ticket) {
  Herd herd(problem.protocol);
  const std::vector<double>& mass = problem.space->mass;
  for (const scenario::Chance::Whole& whole : problem.protocol.chance.whole) {
    Stream stream(ticket, Purpose::start, 0, whole.species);
    const auto animals_at = [&](std::size_t node) {
      return mass[node] * fields[whole.species][node];
    };
    double total = 0;
    for (std::size_t node = 0; node < mass.size(); ++node) total += animals_at(node);
    share_out(
        problem.protocol.chance.has_poisson_start ? stream.poisson(total) : stream.rounded(total),
        mass.size(), animals_at, Spread::independent, stream, [&](std::size_t node, double count) {
          herd.parties[whole.species].push_back({static_cast<int>(node), count});
        });
  }
  return herd;
}

void apply(const solver::Event& event, const solver::Problem& problem, Ticket ticket, Herd& herd) {
  const scenario::Protocol& protocol = problem.protocol;
  if (event.kind == solver::Event::Kind::release) {
    const scenario::Release& release = protocol.releases[event.index];
    if (!protocol.chance.counts_whole(release.species)) return;
    Stream stream(ticket, Purpose::events, event.time, 2 * event.index);
    const mesh::NodeWeights& weights = problem.footprints.releases[event.index];
    Parties& parties = herd.parties[release.species];
    share_out(
        stream.rounded(release.count), weights.size(),
        [&](std::size_t k) { return weights[k].second; }, Spread::independent, stream,
        [&](std::size_t k, double count) {
          parties.push_back({weights[k].first, count});
        });
    regroup(parties);
  } else if (event.kind == solver::Event::Kind::fraction) {
    const scenario::Control& control = protocol.controls[event.index];
    Stream stream(ticket, Purpose::events, event.time, 2 * event.index + 1);
    for (Party& party : herd.parties[control.species]) {
      const double chance = control.amount * share_under(problem, event.index, party.node);
      remove(event.index, control.species, party, stream.binomial(party.count, chance), event.time,
             herd);
    }
    regroup(herd.parties[control.species]);
  } else if (event.kind == solver::Event::Kind::known_catch) {
    const scenario::Catch& known = protocol.controls[event.index].catches[event.item];
    const mesh::NodeWeights& areas = problem.footprints.traps[event.index][known.region];
    Stream stream(ticket, Purpose::events, event.time, 2 * event.index + 1 + (event.item << 32U));
    const auto share_in_region = [&](int node) {
      const auto found = items_with(areas, &std::pair<int, double>::first, node);
      return found.empty() ? 0 : std::min(found.front().second / problem.space->mass[node], 1.0);
    };
    take(stream.rounded(known.count), event.index, protocol.controls[event.index].species,
         share_in_region, event.time, herd, stream);
  }
}

void take_quotas(const solver::Problem& problem, const solver::Span& span, Herd& herd,
                 Stream& stream) {
  for (std::size_t c = 0; c < problem.protocol.controls.size(); ++c) {
    const scenario::Control& control = problem.protocol.controls[c];
    if (control.kind != scenario::Control::Kind::quota || !control.period.contains(span.middle()) ||
        herd.parties[control.species].empty())
      continue;
    const auto due_by = [&](double time) {
      return std::floor(control.amount * (time - control.period.from) + herd.quota_lead);
    };
    const double due = due_by(span.start + span.length) - due_by(span.start);
    if (due > 0)
      take(
          due, c, control.species, [&](int node) { return share_under(problem, c, node); },
          span.middle(), herd, stream);
  }
}

}  // namespace skerry::chance
