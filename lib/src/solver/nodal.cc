#include "solver/nodal.h"

#include "solver/cell_means.h"
#include "support/threads.h"

#include <hwy/aligned_allocator.h>

#include <cstring>
#include <map>

namespace skerry::solver {
namespace {

/// No name that a user can type starts like this.
constexpr char weight_prefix = '#';

/// Copies the nodes' values into `row`, padded with the last. The nodes ascend, mostly in runs.
void gather(const double* field, std::span<const int> nodes, double* row) {
  constexpr std::size_t run = formula::widest_vector;
  std::size_t i = 0;
  for (; i + run <= nodes.size(); i += run) {
    if (nodes[i + run - 1] - nodes[i] == run - 1) {
      std::memcpy(row + i, field + nodes[i], run * sizeof(double));
    } else {
#pragma GCC unroll 8
      for (std::size_t k = i; k < i + run; ++k) row[k] = field[nodes[k]];
    }
  }
  for (; i < nodes.size(); ++i) row[i] = field[nodes[i]];
  std::fill(row + i, row + block_size, row[i - 1]);
}

}  // namespace

double* workspace(std::size_t size) {
  thread_local hwy::AlignedFreeUniquePtr<double[]> memory;
  thread_local std::size_t capacity = 0;
  if (size > capacity) memory = hwy::AllocateAligned<double>(capacity = size);
  return memory.get();
}

Expression group_weight(formula::Graph& graph, std::size_t position) {
  return graph.variable(weight_prefix + std::to_string(position), formula::on_position, true);
}

std::vector<Expression> weighted_mean(const std::vector<std::vector<Expression>>& outputs,
                                      const NodeGroup& group) {
  std::vector<Expression> mean = outputs[group.zones.front()];
  for (std::size_t k = 0; k < mean.size(); ++k) {
    if (std::ranges::all_of(group.zones, [&](int zone) { return outputs[zone][k] == mean[k]; }))
      continue;
    mean[k] = mean[k].constant(0);
    for (std::size_t z = 0; z < group.zones.size(); ++z) {
      mean[k] = mean[k] + group_weight(*mean[k].graph, z) * outputs[group.zones[z]][k];
    }
  }
  return mean;
}

std::vector<Point> points_of(const NodeGroup& group, const fem::Discretisation& space) {
  std::vector<Point> points;
  points.reserve(group.nodes.size());
  for (const int node : group.nodes) points.push_back(space.part.nodes[node]);
  return points;
}

MapVariables with_weights(const MapVariables& map_variables, const NodeGroup& group) {
  return [&](const std::string& name, std::span<const Point> points) {
    if (const auto side = std::ranges::find(box_variables, name) - box_variables.begin();
        side < std::ssize(box_variables) && !group.boxes.empty()) {
      std::vector<double> values;
      for (const Box& box : group.boxes)
        values.push_back(std::array{box.low.x, box.high.x, box.low.y, box.high.y}[side]);
      return values;
    }
    return name.front() == weight_prefix ? group.weights[std::stoul(name.substr(1))]
                                         : map_variables(name, points);
  };
}

std::vector<NodeGroup> chosen_nodes(const std::vector<NodeGroup>& groups,
                                    const std::function<bool(int)>& is_chosen) {
  std::vector<NodeGroup> chosen;
  for (const NodeGroup& group : groups) {
    NodeGroup part{group.zones,
                   {},
                   std::vector<std::vector<double>>(group.weights.size()),
                   group.reconstructed};
    for (std::size_t k = 0; k < group.nodes.size(); ++k) {
      if (!is_chosen(group.nodes[k])) continue;
      part.nodes.push_back(group.nodes[k]);
      if (!group.boxes.empty()) part.boxes.push_back(group.boxes[k]);
      for (std::size_t z = 0; z < part.weights.size(); ++z)
        part.weights[z].push_back(group.weights[z][k]);
    }
    if (!part.nodes.empty()) chosen.push_back(std::move(part));
  }
  return chosen;
}

std::vector<NodeGroup> group_nodes(const fem::Discretisation& space) {
  std::vector<int> zone_count(space.owned);
  for (const auto& shares : space.shares) {
    for (const fem::Share& share : shares) ++zone_count[share.node];
  }
  std::vector<NodeGroup> groups;
  std::map<int, std::map<int, double>> on_boundary;  // node, zone, weight
  for (int zone = 0; zone < std::ssize(space.shares); ++zone) {
    NodeGroup inside{{zone}, {}, {}};
    for (const auto& [node, mass] : space.shares[zone]) {
      if (zone_count[node] == 1) {
        inside.nodes.push_back(node);
      } else {
        on_boundary[node][zone] = mass / space.mass[node];
      }
    }
    if (!inside.nodes.empty()) groups.push_back(std::move(inside));
  }
  std::map<std::vector<int>, std::size_t> group_of;
  for (const auto& [node, weights] : on_boundary) {
    std::vector<int> zones;
    for (const auto& entry : weights) zones.push_back(entry.first);
    const auto [entry, added] = group_of.try_emplace(zones, groups.size());
    if (added) groups.push_back({zones, {}, std::vector<std::vector<double>>(zones.size())});
    NodeGroup& group = groups[entry->second];
    group.nodes.push_back(node);
    for (std::size_t z = 0; z < zones.size(); ++z) group.weights[z].push_back(weights.at(zones[z]));
  }
  return groups;
}

void add_boxes(const fem::Discretisation& space, std::vector<NodeGroup>& groups) {
  std::vector<bool> is_on_shore(space.nodes());
  for (const fem::ShoreFace& face : space.shore)
    is_on_shore[face.nodes[0]] = is_on_shore[face.nodes[1]] = true;
  const auto within = [&](Point p) {
    return Point{std::clamp(p.x, space.bounds.low.x, space.bounds.high.x),
                 std::clamp(p.y, space.bounds.low.y, space.bounds.high.y)};
  };
  for (NodeGroup& group : groups) {
    for (const int node : group.nodes) {
      // Half of a shore node's box lies in the sea.
      const double half =
          std::pow((is_on_shore[node] ? 2 : 1) * space.mass[node], 1.0 / space.part.dimension) / 2;
      const Point middle = space.part.nodes[node];
      group.boxes.push_back(
          {within(middle - Point{half, half}), within(middle + Point{half, half})});
    }
  }
}

std::size_t field_size(const fem::Discretisation& space) {
  return (space.nodes() + formula::widest_vector - 1) / formula::widest_vector *
         formula::widest_vector;
}

NodalProgram::NodalProgram(const std::vector<std::vector<Expression>>& outputs,
                           std::span<const Expression> densities, const fem::Discretisation& space,
                           const std::vector<NodeGroup>& groups, const MapVariables& map_variables)
    : species_(densities.size()) {
  for (const auto& zone : outputs) {
    for (const Expression e : zone) dependence_ |= e.node().dependence;
  }
  for (const NodeGroup& group : groups) {
    const std::vector<Expression> mean = weighted_mean(outputs, group);
    parts_.push_back(
        {&group,
         SampledProgram(mean, densities, points_of(group, space),
                        with_weights(map_variables, group)),
         std::ranges::any_of(mean, [](Expression e) { return e.depends(formula::on_state); })});
    for (std::size_t b = 0; b < parts_.back().program.blocks(); ++b)
      blocks_.emplace_back(parts_.size() - 1, b);
  }
}

void NodalProgram::for_blocks(const std::vector<Field>& fields, double time,
                              const std::function<void(const Block&)>& body, double length) {
  std::size_t scratch = 0;
  for (Part& part : parts_) {
    part.program.set_time(time, length);
    scratch = std::max(scratch, part.program.scratch_size());
  }
  const std::size_t rows = species_ * block_size;
  for_ranges(blocks_.size(), 32, [&](std::size_t begin, std::size_t end) {
    double* const memory = workspace(3 * rows + scratch);
    for (std::size_t index = begin; index < end; ++index) {
      const auto [p, position] = blocks_[index];
      const Part& part = parts_[p];
      auto nodes = std::span(part.group->nodes).subspan(position * block_size);
      nodes = nodes.first(std::min(nodes.size(), block_size));
      for (std::size_t s = 0; s < species_; ++s)
        gather(fields[s].data(), nodes, memory + s * block_size);
      body({index, p, nodes, part.group->reconstructed, part.depends_on_state, memory,
            memory + rows, memory + 3 * rows, &part.program, position});
    }
  });
}

void NodalProgram::evaluate(const std::vector<Field>& fields, double time,
                            std::span<Field> results) {
  for_blocks(fields, time, [&](const Block& block) {
    block.evaluate(block.densities);
    for (std::size_t k = 0; k < results.size(); ++k)
      block.scatter(block.outputs + k * block_size, results[k]);
  });
}

}  // namespace skerry::solver
