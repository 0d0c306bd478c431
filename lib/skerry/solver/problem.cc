#include <skerry/solver/problem.h>

#include <skerry/support/ensure.h>

#include <unordered_map>

namespace skerry::solver {
namespace {

void keep_owned(const fem::Discretisation& space, Footprints& footprints) {
  std::unordered_map<int, int> local_of;
  for (const auto* list : {&footprints.releases, &footprints.probes}) {
    for (const mesh::NodeWeights& weights : *list) {
      for (const auto& entry : weights) local_of[entry.first] = -1;
    }
  }
  for (int node = 0; space.owns(node) && !local_of.empty(); ++node) {
    if (const auto found = local_of.find(space.global_node[node]); found != local_of.end())
      found->second = node;
  }
  for (auto* list : {&footprints.releases, &footprints.probes}) {
    for (mesh::NodeWeights& weights : *list) {
      for (auto& entry : weights) entry.first = local_of[entry.first];
      std::erase_if(weights, [](const auto& entry) { return entry.first < 0; });
      std::ranges::sort(weights);
    }
  }
}

}  // namespace

Problem::Problem(Specification specification, std::shared_ptr<const Network> the_network)
    : protocol(std::move(specification.protocol)),
      system(std::move(specification.system)),
      footprints(std::move(specification.footprints)),
      network(std::move(the_network)),
      space(&network->space),
      groups(network->groups),
      seams(protocol, system, *space, groups) {
  ensure(system.zones.size() == space->shares.size(), "each zone of the mesh has its equations");
  ensure(footprints.releases.size() == protocol.releases.size(), "each release has its place");
  ensure(footprints.shores.size() == protocol.shores.size(), "each shore has its place");
  keep_owned(*space, footprints);
}

}  // namespace skerry::solver
