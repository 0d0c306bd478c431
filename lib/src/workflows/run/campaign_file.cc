#include "workflows/run/campaign_file.h"

#include "solver/traps/sessions.h"
#include "support/text.h"

#include <nlohmann/json.hpp>
#include <set>

namespace skerry::workflows {
namespace {

using Json = nlohmann::ordered_json;
using scenario::Control;

/// Returns the closed lines round the cells of some zones. The sides of a cut cancel.
std::vector<geo::Line> rings_round(const mesh::Mesh& mesh, const std::vector<bool>& zones) {
  std::set<std::pair<Point, Point>> edges;
  for (const mesh::Cell& cell : mesh.cells) {
    for (std::size_t k = 0; k < 3 && zones[cell.zone]; ++k) {
      const Point from = mesh.nodes[cell.nodes.at(k)];
      const Point to = mesh.nodes[cell.nodes.at((k + 1) % 3)];
      if (edges.erase({to, from}) == 0) edges.emplace(from, to);
    }
  }
  std::vector<geo::Line> rings;
  while (!edges.empty()) {
    geo::Line& ring = rings.emplace_back(1, edges.begin()->first);
    for (auto edge = edges.begin(); edge != edges.end() && edge->first == ring.back();
         edge = edges.lower_bound({ring.back(), {-HUGE_VAL, -HUGE_VAL}})) {
      ring.push_back(edge->second);
      edges.erase(edge);
    }
  }
  return rings;
}

class CampaignFile {
 public:
  explicit CampaignFile(const setup::CompiledScenario& compiled)
      : compiled_(compiled),
        config_(compiled.config()),
        mesh_(compiled.zoned().mesh),
        has_map_(mesh_.dimension == 2 && !mesh_.cells.empty()) {
    const Box bounds = compiled.zoned().outline.bounds;
    if (has_map_)
      scale_ = std::pow(10, 5 - std::floor(std::log10(std::max(bounds.width(), bounds.height()))));
  }

  [[nodiscard]] Json json() const {
    Json file = {{"format_version", 1},
                 {"night", config_.year / 365.25},
                 {"metres_per_unit", compiled_.scenario().unit_of_length().size},
                 {"controls", Json::array()},
                 {"fences", Json::array()}};
    if (has_map_) file["shore"] = lines(rings_round(mesh_, std::vector(mesh_.zones.size(), true)));
    for (const Control& control : config_.controls) {
      if (control.period.from > config_.time.end) continue;
      if (control.member == 0) file["controls"].push_back(of(control));
      file["controls"].back()["species"].push_back(config_.model().species[control.species].name);
      file["controls"].back()["effects"].push_back(effect_of(control));
    }
    for (const scenario::Fence& fence : config_.fences) {
      if (fence.period.from <= config_.time.end) file["fences"].push_back(of(fence));
    }
    return file;
  }

 private:
  /// x and y in turn, to a hundred-thousandth of the map's size.
  [[nodiscard]] Json points(std::span<const Point> list) const {
    Json numbers = Json::array();
    for (const Point p : list) {
      for (const double value : {p.x, p.y}) numbers.push_back(std::round(value * scale_) / scale_);
    }
    return numbers;
  }

  [[nodiscard]] Json lines(const std::vector<geo::Line>& list) const {
    Json all = Json::array();
    for (const geo::Line& line : list) all.push_back(points(line));
    return all;
  }

  [[nodiscard]] Json outline(const Setting& zones) const {
    return lines(rings_round(mesh_, scenario::zones_in(zones, mesh_.zone_names())));
  }

  [[nodiscard]] Json of(const scenario::Fence& fence) const {
    Json entry = {{"name", fence.name},
                  {"from", fence.period.from},
                  {"to", std::min(fence.period.to, config_.time.end)}};
    if (has_map_)
      entry["lines"] = fence.line.value.empty()
                           ? outline(fence.zone)
                           : lines(setup::lines_in(fence.line, mesh_, ignore_diagnostic));
    return entry;
  }

  /// The values that may differ between the species of a section.
  [[nodiscard]] static Json effect_of(const Control& control) {
    Json entry = {{"amount", control.amount}, {"formula", control.rate.value}};
    if (control.traps.empty()) return entry;
    for (const auto& [key, member] :
         {std::pair("g0", &scenario::Trap::g0), std::pair("sigma", &scenario::Trap::sigma)}) {
      const auto [low, high] = std::ranges::minmax_element(control.traps, {}, member);
      entry[key] = {(*low).*member, (*high).*member};
    }
    entry["is_uncertain"] = control.uncertain_g0 || control.uncertain_sigma;
    return entry;
  }

  void add_traps(const Control& control, Json& entry) const {
    scenario::Period set{HUGE_VAL, 0};
    for (const scenario::Trap& trap : control.traps) {
      const scenario::Period own = solver::Sessions(control, trap).first;
      set = {std::min(set.from, own.from), std::max(set.to, own.to)};
    }
    if (!control.response) {
      entry["from"] = std::max(set.from, control.period.from);
      entry["session"] = std::min(set.to, entry["to"].get<double>()) - entry["from"].get<double>();
      if (control.every == 0) entry["to"] = std::min(set.to, entry["to"].get<double>());
    }
    entry.update({{"devices", control.traps.size()},
                  {"spacing", control.spacing},
                  {"capacity", control.capacity},
                  {"check_interval", control.check_interval},
                  {"bycatch", control.bycatch}});
    if (control.response) {
      const auto finder =
          std::ranges::find(config_.controls, control.response->after.value, &Control::name);
      if (finder != config_.controls.end())
        entry["from"] = std::clamp(finder->period.from + control.response->delay,
                                   control.period.from, entry["to"].get<double>());
      entry["response"] = {{"after", control.response->after.value},
                           {"radius", control.response->radius},
                           {"nights", *control.traps.front().nights}};
    }
    if (has_map_) entry["sites"] = points(setup::places_of(control.traps, mesh_));
  }

  [[nodiscard]] Json of(const Control& control) const {
    constexpr std::array kinds = {"rate", "quota", "fraction", "traps", "catches"};
    const bool is_single = control.is_single_fraction();
    Json entry = {
        {"name", control.name},
        {"kind", kinds.at(static_cast<std::size_t>(control.kind))},
        {"removes", control.removes},
        {"from", control.period.from},
        {"to", is_single ? control.period.from : std::min(control.period.to, config_.time.end)},
        {"every", control.every},
        {"half_life", control.half_life},
        {"hectares", control.hectares},
        {"km", control.kilometres}};
    if (control.method) {
      const scenario::Method& method = config_.methods[*control.method];
      entry["method"] = {{"name", method.name},
                         {"variation", method.variation},
                         {"never", method.never},
                         {"become_shy", method.become_shy}};
    }
    if (control.until)
      entry["until"] = {{control.until->counts_nights ? "nights" : "time", control.until->length}};
    if (!control.traps.empty()) add_traps(control, entry);
    if (control.tracks)
      entry.update({{"swath", control.tracks->swath}, {"tracks", lines(*control.tracks->lines)}});
    if (has_map_ && control.traps.empty() && lower_case(control.zones.value) != "all")
      entry["outline"] = outline(control.zones);
    return entry;
  }

  const setup::CompiledScenario& compiled_;
  const scenario::RunConfig& config_;
  const mesh::Mesh& mesh_;
  bool has_map_;
  double scale_ = 1;
};

}  // namespace

std::string campaign_file(const setup::CompiledScenario& compiled) {
  return CampaignFile(compiled).json().dump() + "\n";
}

}  // namespace skerry::workflows
