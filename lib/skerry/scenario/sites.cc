#include <skerry/scenario/sites.h>

#include <skerry/scenario/read_data.h>
#include <skerry/scenario/sections.h>
#include <skerry/support/csv.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include <set>

namespace skerry::scenario {

Sites::Sites(Section& section, Scenario& scenario) {
  const Setting file = data_file(*section.find("Sites"), scenario, {"|"});
  forbid(section, "At", "Sites gives the places. Remove one of the two.");
  if (scenario.domain.kind == Domain::Kind::interval)
    refuse(file.place, "a file of points needs a domain with two dimensions. Set At instead.");
  geo::LayerRequest request = geo::layer_request(file.value);
  request.shapes = geo::Shapes::sites;
  layer_ = blame(file.place, [&] {
    return geo::read_layer(request,
                           [&](const std::string& note) { scenario.notes.push_back(note); });
  });
  for (std::size_t k = 0; k < layer_.features.size(); ++k) {
    const geo::Feature& feature = layer_.features[k];
    const Place place{layer_.place.file, feature.line,
                      feature.line > 0 ? "" : fmt::format("feature {}", k + 1)};
    if (feature.points.empty())
      refuse(place, "this is a line or a polygon. Give a file of points alone.");
    for (const Point p : feature.points) {
      const bool in_degrees =
          layer_.degrees_by_default && std::abs(p.x) <= 360 && std::abs(p.y) <= 360;
      positions_.push_back(
          {{p.x, p.y}, place, !layer_.crs && in_degrees ? geo::Crs::lon_lat() : layer_.crs, true});
      features_.push_back(k);
    }
  }
  if (positions_.size() > limits::sites)
    refuse(file.place,
           fmt::format("has more than {} points. Give their density as a raster instead.",
                       limits::sites));
  if (scenario.domain.kind == Domain::Kind::point)
    std::ranges::fill(positions_, Position{{}, file.place});
}

std::vector<Setting> Sites::column(const std::vector<std::string>& names) const {
  std::vector<Setting> values;
  for (const std::string& name : names) {
    const auto field = std::ranges::find(layer_.fields, name, lower_case);
    if (field == layer_.fields.end()) continue;
    for (std::size_t site = 0; site < features_.size(); ++site) {
      const geo::Feature& feature = layer_.features[features_[site]];
      values.push_back(
          {feature.values.at(field - layer_.fields.begin()),
           {layer_.place.file, feature.line,
            feature.line > 0 ? *field
                             : fmt::format("{} of feature {}", *field, features_[site] + 1)}});
    }
    // GPX and KML have fields that no one filled in.
    if (std::ranges::any_of(values, [](const Setting& value) { return !value.value.empty(); }))
      break;
    values.clear();
  }
  return values;
}

std::vector<Release> releases_at_sites(Section& section, Scenario& scenario) {
  const Sites sites(section, scenario);
  // A key of the section holds at every site. Without it, the file's column of that name does.
  const auto values = [&](const std::string& key, const Row& names, const std::string& fallback,
                          const std::string& example) {
    std::vector<Setting> column = sites.column(names);
    if (section.find(key) == nullptr && !column.empty()) {
      for (const Setting& value : column) {
        if (is_missing(value.value))
          refuse(value.place,
                 "this site has no value. Give it one, or set " + key + " for all sites.");
      }
      return column;
    }
    const Setting common =
        fallback.empty() ? required(section, key, example) : optional(section, key, fallback);
    if (!column.empty())
      scenario.notes.push_back(describe(common.place) +
                               ": this holds at every site, and the file's own column is ignored.");
    if (key != "Species" && key != "Time") non_negative_number(common);
    if (key == "Time") std::ignore = scenario.statement.calendar.time_in_run(common);
    return std::vector(sites.positions().size(), common);
  };
  const std::string& last = scenario.model().species.back().name;
  const auto species = values("Species", {"species"}, scenario.species() == 1 ? last : "", last);
  const std::array columns = {values("Count", {"count"}, "", "5"),
                              values("Radius", {"radius"}, "0", ""),
                              values("Time", {"date", "time", "year"}, "0", "")};
  const auto separator = [&](const char* key) {
    return section.find(key) != nullptr ? ',' : sites.separator();
  };
  std::array numbers = {column_numbers(columns[0], separator("Count")),
                        column_numbers(columns[1], separator("Radius")),
                        column_times(columns[2], separator("Time"), scenario.statement.calendar)};
  if (section.find("Time") == nullptr) read_as_years(numbers[2], scenario);
  for (const std::string& field : sites.fields()) {
    const bool tells_when = lower_case(field).find("date") != std::string::npos ||
                            lower_case(field).find("year") != std::string::npos;
    if (tells_when && section.find("Time") != nullptr && section.find("Time")->is_default &&
        !sites.column({lower_case(field)}).empty())
      scenario.notes.push_back(describe(section.place) +
                               ": warning: all sites are released at t = 0. If the column " +
                               quote(field) + " says when, name it `date`.");
  }
  std::vector<Release> releases;
  for (std::size_t k = 0; k < sites.positions().size(); ++k) {
    for (std::size_t c = 0; c < 3; ++c) {
      if (numbers[c][k] < 0)
        refuse(columns[c][k].place, quote(columns[c][k].value) +
                                        (c == 2 ? " is before the run starts. Give a later time."
                                                : " is negative. Give 0 or more."));
    }
    releases.push_back({species_named(species[k], scenario), numbers[0][k], sites.positions()[k],
                        numbers[1][k], numbers[2][k]});
  }
  return releases;
}

std::vector<Probe> probes_at_sites(Section& section, Scenario& scenario) {
  const Sites sites(section, scenario);
  const std::vector<Setting> names = sites.column({"name", "site", "id"});
  std::set<std::string> taken;
  for (const Probe& probe : scenario.output.probes) taken.insert(probe.name);
  std::vector<Probe> probes;
  for (std::size_t k = 0; k < sites.positions().size(); ++k) {
    const std::string own = names.empty() ? "" : squeeze(names[k].value);
    std::string name = own.empty() ? trim(fmt::format("{} {}", section.name, k + 1)) : own;
    while (!taken.insert(name).second) name += fmt::format(" ({})", k + 1);
    probes.push_back({name, sites.positions()[k]});
  }
  return probes;
}

}  // namespace skerry::scenario
