#include <skerry/scenario/sites.h>

#include <skerry/scenario/read_data.h>
#include <skerry/scenario/sections.h>
#include <skerry/support/csv.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include <set>

namespace skerry::scenario {

Sites::Sites(const SectionReader& section, Scenario& scenario) {
  const Setting file = section.data_file(*section.find("Sites"), scenario.data_files, {"|"});
  section.forbid("At", "Sites gives the places. Remove one of the two.");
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

std::vector<Setting> column_for(const std::string& key, const Row& names, const Sites& sites,
                                const SectionReader& section, Scenario& scenario) {
  std::vector<Setting> column = sites.column(names);
  if (const Entry* const common = section.find(key); common != nullptr && !column.empty()) {
    scenario.notes.push_back(describe(common->setting.place) +
                             ": this holds at every site, and the file's own column is ignored.");
    return {};
  }
  for (const Setting& value : column) {
    if (is_missing(value.value))
      refuse(value.place, "this site has no value. Give it one, or set " + key + " for all sites.");
  }
  return column;
}

namespace {

void warn_of_unread_dates(const Sites& sites, const SectionReader& section, Scenario& scenario) {
  for (const std::string& field : sites.fields()) {
    const bool tells_when = lower_case(field).find("date") != std::string::npos ||
                            lower_case(field).find("year") != std::string::npos;
    if (tells_when && !sites.column({lower_case(field)}).empty())
      scenario.notes.push_back(describe(section.place()) +
                               ": warning: all sites are released at t = 0. If the column " +
                               quote(field) + " says when, name it `date`.");
  }
}

}  // namespace

void read_releases_at_sites(const SectionReader& section, Scenario& scenario) {
  const Sites sites(section, scenario);
  const std::size_t first = scenario.protocol.releases.size();
  const std::size_t count = sites.positions().size();
  std::vector<Setting> species = column_for("Species", {"species"}, sites, section, scenario);
  if (species.empty()) species.assign(count, species_key(section, scenario));
  for (std::size_t k = 0; k < count; ++k)
    scenario.protocol.releases.push_back(
        {species_named(species[k], scenario), 0, sites.positions()[k], 0, 0});

  const auto read = [&](double Release::*member, const std::string& key, const Row& names) {
    const bool is_time = key == "Time";
    const std::vector<Setting> column = column_for(key, names, sites, section, scenario);
    if (column.empty()) {
      if (is_time && section.find(key) == nullptr) warn_of_unread_dates(sites, section, scenario);
      scenario.numbers.add(
          key == "Count" ? section.required(key, "5") : section.optional(key, "0"),
          is_time ? EventNumbers::Range::time_in_run : EventNumbers::Range::non_negative,
          scenario.statement, scenario.protocol, [=](Protocol& protocol, double value) {
            for (Release& release : std::span(protocol.releases).subspan(first, count))
              release.*member = value;
          });
      return;
    }
    std::vector<double> numbers =
        is_time ? column_times(column, sites.separator(), scenario.statement.calendar)
                : column_numbers(column, sites.separator());
    if (is_time) read_as_years(numbers, scenario);
    for (std::size_t k = 0; k < count; ++k) {
      if (numbers[k] < 0)
        refuse(column[k].place,
               quote(column[k].value) + (is_time ? " is before the run starts. Give a later time."
                                                 : " is negative. Give 0 or more."));
      scenario.protocol.releases[first + k].*member = numbers[k];
    }
  };
  read(&Release::count, "Count", {"count"});
  read(&Release::radius, "Radius", {"radius"});
  read(&Release::time, "Time", {"date", "time", "year"});
}

std::vector<Probe> probes_at_sites(const SectionReader& section, Scenario& scenario) {
  const Sites sites(section, scenario);
  const std::vector<Setting> names = sites.column({"name", "site", "id"});
  std::set<std::string> taken;
  for (const Probe& probe : scenario.protocol.output.probes) taken.insert(probe.name);
  std::vector<Probe> probes;
  for (std::size_t k = 0; k < sites.positions().size(); ++k) {
    const std::string own = names.empty() ? "" : squeeze(names[k].value);
    std::string name = own.empty() ? trim(fmt::format("{} {}", section.name(), k + 1)) : own;
    while (!taken.insert(name).second) name += fmt::format(" ({})", k + 1);
    probes.push_back({name, sites.positions()[k]});
  }
  return probes;
}

}  // namespace skerry::scenario
