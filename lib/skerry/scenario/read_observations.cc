#include <skerry/formula/functions.h>
#include <skerry/formula/parser.h>
#include <skerry/geo/point_list.h>
#include <skerry/scenario/data_table.h>
#include <skerry/scenario/read_data.h>
#include <skerry/scenario/sections.h>
#include <skerry/support/csv.h>
#include <skerry/support/text.h>

#include <fmt/format.h>
#include <set>

namespace skerry::scenario {
namespace {

const Row time_headings = {"time", "date", "year", "t", "day", "eventDate"};
const Row value_headings = {"value", "count"};
const Row longitudes = {"lon", "longitude", "long", "lng", "decimalLongitude"};
const Row latitudes = {"lat", "latitude", "decimalLatitude"};
const Row eastings = {"x", "easting", "east"};
const Row northings = {"y", "northing", "north"};

/// Which of `words` a text such as normal(s) starts with, and its arguments.
std::pair<std::size_t, std::vector<Setting>> call_in(const Setting& text, const Row& words,
                                                     const std::vector<std::size_t>& arguments,
                                                     const std::string& kind) {
  const std::size_t bracket = text.value.find('(');
  std::string word = trim(text.value.substr(0, bracket));
  std::ranges::replace_if(
      word, [](char c) { return c == '_' || c == ' '; }, '-');
  const std::size_t found = look_up_keyword({word, text.place}, words, kind);
  std::vector<Setting> given;
  if (bracket != std::string::npos && text.value.ends_with(')'))
    given = items_of({text.value.substr(bracket + 1, text.value.size() - bracket - 2), text.place});
  if (given.size() != arguments[found] || (given.empty() && bracket != std::string::npos) ||
      std::ranges::count(given, "", &Setting::value) > 0)
    refuse(text.place,
           fmt::format("write this as {}{}.", words[found],
                       std::array{"", "(FORMULA)", "(FORMULA, FORMULA)"}.at(arguments[found])));
  return {found, given};
}

/// Why no model could have given the value, if that is so.
std::string impossibility(Error error, double value) {
  if (error == Error::normal) return "";
  if (error == Error::lognormal)
    return value > 0 ? ""
                     : "lognormal errors need values above 0. For counts, use negative-binomial(K)";
  if (error == Error::presence || error == Error::first_sighting)
    return value == 0 || value == 1
               ? ""
               : "give 1 for seen and 0 for not seen, or set Value = count > 0";
  if (value < 0) return "a count cannot be negative. Write NA for a missing one";
  return value == std::floor(value)
             ? ""
             : "a count is a whole number. For a rate or an index, use normal(S) or lognormal(S)";
}

class ObservationReader {
 public:
  ObservationReader(const SectionReader& section, Scenario& scenario)
      : section_(section),
        scenario_(scenario),
        calendar_(scenario.statement.calendar),
        set_{section.name(), section.place(), section.required("Expected", "q * effort * C")},
        table_(open()) {}

  Observations read() {
    const auto [error, arguments] = call_in(section_.required("Error", "poisson"),
                                            {"poisson", "normal", "lognormal", "negative-binomial",
                                             "presence", "binomial", "first-sighting"},
                                            {0, 1, 1, 1, 0, 1, 0}, "error");
    set_.error = static_cast<Error>(error);
    if (!arguments.empty()) set_.spread = arguments.front();
    read_values();
    read_times();
    read_places();
    read_variables();
    read_catches();
    std::vector<Place> left_out;
    std::map<std::string, std::vector<Place>> impossible;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      Datum datum{table_.place(row), times_[row], {}, values_[row], 0, {}};
      for (const std::vector<double>& column : variables_) datum.columns.push_back(column[row]);
      if (std::isnan(datum.value) ||
          std::ranges::any_of(datum.columns, [](double value) { return std::isnan(value); })) {
        left_out.push_back(datum.place);
        continue;
      }
      if (const std::string why = impossibility(set_.error, datum.value); !why.empty())
        impossible[why].push_back(datum.place);
      if (datum.value == -999 || datum.value == -9999)
        scenario_.notes.push_back(
            fmt::format("{}: warning: {} is taken as a value. If it marks a missing one, write NA.",
                        describe(datum.place), datum.value));
      if (!starts_.empty()) datum.since = starts_[row];
      datum.region = use(row, set_.regions, known_regions_);
      set_.data.push_back(std::move(datum));
    }
    for (const auto& [why, rows] : impossible)
      refuse_rows(rows, "this value is impossible: " + why);
    refuse_rows(untimed_,
                fmt::format("this row's time is missing, or outside the run from 0 to {:g}. "
                            "Remove the row, or change Start or End in `subsection Time`",
                            scenario_.protocol.time.end));
    if (set_.data.empty())
      refuse(set_.place,
             "every row lacks a value, or a column that the formulas use. Check Value.");
    if (!left_out.empty())
      scenario_.notes.push_back(fmt::format(
          "{}: warning: {} of {} rows lack a value or a column that the formulas use, and are not "
          "fitted: {}.",
          left_out.front().file, left_out.size(), table_.rows(), list_of_rows(left_out)));
    return std::move(set_);
  }

 private:
  DataTable open() {
    section_.required("File", "counts.csv");
    Row expected = {"zone", "lon", "lat", "x", "y"};
    for (const Row* usual : {&time_headings, &value_headings})
      expected.insert(expected.end(), usual->begin(), usual->end());
    for (const char* key : {"Time", "Value", "X", "Y", "Zone"}) {
      const std::string typed = section_.optional(key).value;
      if (!typed.empty()) expected.push_back(typed);
      std::ranges::copy(formula::identifiers_in(typed), std::back_inserter(expected));
    }
    return {section_.data_file(*section_.find("File"), scenario_.data_files, {"|"}), expected,
            [&](const std::string& note) { scenario_.notes.push_back(note); }};
  }

  static void refuse_rows(const std::vector<Place>& rows, const std::string& problem) {
    if (rows.empty()) return;
    refuse(rows.front(),
           problem + (rows.size() == 1 ? "."
                                       : ". The same holds for " +
                                             list_of_rows(std::span(rows).subspan(1)) + "."));
  }

  /// The key, or else the first of the usual headings that the file has. May be empty.
  [[nodiscard]] Setting source(const std::string& key, const Row& usual,
                               bool is_needed = false) const {
    Setting text = section_.optional(key);
    if (const auto column = table_.find(usual); column && text.value.empty())
      text.value = table_.header()[*column];
    if (text.value.empty() && is_needed)
      refuse(text.place,
             fmt::format("the file has no column {}. Name the one that is meant, with `set "
                         "{} = COLUMN`. Its columns are: {}.",
                         quote(usual.front()), key, fmt::join(table_.header(), ", ")));
    return text;
  }

  void read_values() {
    const bool is_sighting = set_.error == Error::first_sighting;
    Setting text = source(
        "Value",
        is_sighting ? Row{"value", "seen", "count", "detected", "sighted", "found", "present"}
                    : value_headings,
        !is_sighting);
    if (text.value.empty()) {
      text.value = "1";
      scenario_.notes.push_back(describe(set_.place) +
                                ": each row is taken as a sighting. If some are not, name their "
                                "column with `set Value = COLUMN`.");
    }
    value_column_ = table_.find({text.value});
    if (!value_column_) return void(values_ = table_.numbers(text, calendar_));
    std::vector<Setting> column = table_.text(*value_column_);
    const Row words = {"no", "yes", "n", "y", "false", "true", "f", "t", "absent", "present"};
    for (Setting& cell : column) {
      const auto word = std::ranges::find(words, lower_case(cell.value));
      if (word != words.end() && (is_sighting || set_.error == Error::presence))
        cell.value = std::to_string((word - words.begin()) % 2);
    }
    values_ = column_numbers(column, table_.separator());
  }

  [[nodiscard]] std::vector<double> times_in(const Setting& text) const {
    const auto column = table_.find({text.value});
    std::vector<double> times =
        column ? column_times(table_.text(*column), table_.separator(), calendar_)
               : table_.numbers(text, calendar_);
    read_as_years(times, scenario_);
    return times;
  }

  void read_times() {
    const Setting text = source("Time", time_headings, true);
    if (section_.find("Time") == nullptr && lower_case(text.value) != "time" &&
        lower_case(text.value) != "date" &&
        (table_.find({"month"}) || (table_.find({"year"}) && table_.find({"day"}))))
      refuse(text.place,
             "the time is in several columns. Give one of dates, or a formula such as "
             "`set Time = year + (month - 0.5) / 12`.");
    if (section_.find("Time") == nullptr && table_.find({"time"}) && table_.find({"date"}))
      refuse(text.place,
             "the file has both a time and a date. Name the one that is meant, as in `set Time = "
             "date`.");
    times_ = times_in(text);
    const Setting since =
        section_.optional("Since", set_.error == Error::first_sighting ? "0" : "");
    if (since.value.empty()) return;
    starts_ = times_in(since);
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (!std::isnan(values_[row]) && times_[row] >= 0 &&
          !(starts_[row] >= 0 && starts_[row] < times_[row]))
        refuse(table_.place(row),
               "this row's Since must lie within the run, and before its time. Correct one.");
    }
  }

  void read_places() {
    regions_.resize(table_.rows());
    const auto labels = [&](const std::string& key, Setting Region::*member) {
      const Setting text = source(key, {lower_case(key)});
      if (text.value.empty()) return;
      const auto column = table_.find({text.value});
      const std::vector<Setting> cells =
          column ? table_.text(*column) : std::vector(table_.rows(), text);
      // A column that only names the one island says nothing of the place.
      if (key == "Island" && section_.find(key) == nullptr && !to_number(cells.front().value) &&
          std::ranges::count(cells, cells.front().value, &Setting::value) == std::ssize(cells))
        return;
      for (std::size_t row = 0; row < cells.size(); ++row) regions_[row].*member = cells[row];
    };
    labels("Zone", &Region::zone);
    labels("Island", &Region::island);
    const Setting plot = section_.optional("Plot");
    const bool names_regions =
        (section_.find("Zone") != nullptr || section_.find("Island") != nullptr) &&
        section_.find("X") == nullptr && plot.value.empty();
    if (scenario_.domain.kind != DomainKind::point && !names_regions) read_positions();
    if (scenario_.domain.kind != DomainKind::point) check_unplaced_rows();
    if (plot.value.empty()) return;
    const auto [shape, sizes] = call_in(plot, {"circle", "square", "rectangle"}, {1, 1, 2}, "plot");
    const std::vector<double> widths = table_.numbers(sizes.front(), calendar_);
    const std::vector<double> heights = table_.numbers(sizes.back(), calendar_);
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (std::isnan(values_[row])) continue;
      if (!regions_[row].at || !(widths[row] > 0 && heights[row] > 0))
        refuse(table_.place(row),
               "a Plot needs the place of its centre, and a size above 0. Give both.");
      const double factor = shape == 0 ? 2 : 1;
      regions_[row].plot = shape == 0 ? Region::Plot::circle : Region::Plot::rectangle;
      regions_[row].extent = {factor * widths[row], factor * heights[row]};
    }
  }

  /// A row with no place, zone or island is a total of all the land, which must be meant.
  void check_unplaced_rows() const {
    std::vector<Place> unplaced;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const Region& region = regions_[row];
      if (!region.at && region.zone.value.empty() && region.island.value.empty() &&
          !std::isnan(values_[row]))
        unplaced.push_back(table_.place(row));
    }
    if (std::ranges::any_of(regions_, [](const Region& region) {
          return !(region.zone.value + region.island.value).empty();
        }))
      return refuse_rows(unplaced, "this row has no zone. For all the land, write `all`");
    const std::string used = lower_case(
        set_.expected.value + " " + set_.spread.value + " " +
        source("Value", value_headings).value + " " + source("Time", time_headings).value + " " +
        section_.optional("Since").value + " " + section_.optional("Removed").value);
    Row others;
    const Row names = table_.variables();
    for (std::size_t c = 0; c < names.size(); ++c) {
      const std::string first = lower_case(table_.text(c).front().value);
      if (!unplaced.empty() && first.starts_with("point") && first.ends_with(')'))
        refuse(set_.place, "the column " + quote(table_.header()[c]) +
                               " holds WKT. Save the table as a GIS file of points, or with a "
                               "column for each coordinate.");
      if (to_decimal(first) &&
          std::ranges::count(formula::identifiers_in(used), lower_case(names[c])) == 0)
        others.push_back(table_.header()[c]);
    }
    if (!unplaced.empty() && others.size() > 1)
      scenario_.notes.push_back(
          fmt::format("{}: warning: each row is taken as a total of all the land. If two of {} are "
                      "its place, name them with the keys X and Y; otherwise add `set Zone = all`.",
                      describe(set_.place), fmt::join(others, ", ")));
  }

  void read_positions() {
    const bool on_line = scenario_.domain.kind == DomainKind::interval;
    const bool in_degrees = section_.find("X") == nullptr && table_.find(longitudes);
    std::vector<Point> points = table_.points;
    if (points.empty()) {
      const Setting y = source("Y", in_degrees ? latitudes : northings);
      const Setting x = source("X", in_degrees ? longitudes : eastings, !y.value.empty());
      if (x.value.empty()) {
        if (geo::names_coordinates(table_.header()))
          refuse(x.place,
                 "it is unclear which columns are the place. Name them, with the keys X and Y.");
        return;
      }
      const std::vector<double> xs = table_.numbers(x, calendar_);
      const std::vector<double> ys =
          on_line
              ? std::vector<double>(xs.size())
              : table_.numbers(source("Y", in_degrees ? latitudes : northings, true), calendar_);
      for (std::size_t row = 0; row < xs.size(); ++row) points.push_back({xs[row], ys[row]});
    }
    const bool has_lon_lat =
        in_degrees && table_.points.empty() && !(table_.crs && table_.crs->is_geographic());
    const std::optional<geo::Crs> crs = has_lon_lat ? geo::Crs::lon_lat() : table_.crs;
    for (std::size_t row = 0; row < points.size(); ++row) {
      Region& region = regions_[row];
      if (!std::isnan(points[row].x + points[row].y)) {
        region = {.at = Position{{points[row].x, points[row].y}, table_.place(row), crs, true}};
      } else if (!std::isnan(values_[row]) && is_missing(region.zone.value) &&
                 is_missing(region.island.value)) {
        refuse(table_.place(row), "this row has no place. Give it one, or a zone such as `all`.");
      }
    }
  }

  [[nodiscard]] bool is_in_scenario(const std::string& name) const {
    const model::Statement& statement = scenario_.statement;
    return statement.parameters.contains(name) || statement.timelines.contains(name) ||
           std::ranges::count(statement.position_names, name) > 0 ||
           std::ranges::count(statement.model.species, name, &Species::name) > 0 ||
           std::ranges::count(statement.model.terms, name, &Term::name) > 0 ||
           std::ranges::any_of(scenario_.zones,
                               [&](const Zone& zone) { return zone.parameters.contains(name); });
  }

  void read_variables() {
    for (const std::string& name :
         formula::identifiers_in(set_.expected.value + " " + set_.spread.value)) {
      if (std::ranges::count(set_.columns, name) > 0 ||
          std::ranges::count(Row{"t", "x", "y", "lon", "lat"}, name) > 0)
        continue;
      const bool is_known = is_in_scenario(name) || formula::functions().contains(name) ||
                            formula::constants().contains(name);
      const auto column = is_known ? table_.variable(name) : table_.find({name});
      if (!column && !is_known)
        refuse(set_.expected.place,
               fmt::format("{} is no species or parameter, nor a column of the file. {}",
                           quote(name), suggest(name, table_.variables())));
      if (!column) continue;
      if (is_in_scenario(name)) {
        if (column == value_column_) continue;
        refuse(set_.expected.place, quote(name) +
                                        " is both a column of the file and a name in the "
                                        "scenario. Rename one of them.");
      }
      set_.columns.push_back(name);
      variables_.push_back(column_numbers(table_.text(*column), table_.separator()));
    }
  }

  void read_catches() {
    const Setting species = section_.optional("Removes");
    if (species.value.empty())
      return section_.forbid("Removed",
                             "say which species is taken, with `set Removes = SPECIES`.");
    section_.forbid("Since",
                    "known catches leave at their Time. Remove this, and give each its middle.");
    const Setting removed = section_.optional("Removed");
    const std::vector<double> counts =
        removed.value.empty() ? values_ : table_.numbers(removed, calendar_);
    Control control{.name = trim("catches " + set_.name),
                    .place = set_.place,
                    .species = species_named(species, scenario_),
                    .zones = {"all"},
                    .period = {},
                    .kind = Control::Kind::catches,
                    .rate = {}};
    std::map<std::string, std::size_t> known;
    std::vector<Place> unknown;
    control.period.to = 0;
    for (std::size_t row = 0; row < counts.size(); ++row) {
      if (std::isnan(counts[row])) unknown.push_back(table_.place(row));
      if (counts[row] < 0)
        refuse(table_.place(row), "a catch cannot be negative. Write NA for a missing one.");
      if (!(counts[row] > 0)) continue;
      if (regions_[row].at && regions_[row].plot == Region::Plot::none)
        refuse(species.place,
               "no animals live on a point. Give the Plot that each catch comes from, such as "
               "circle(0.5).");
      control.catches.push_back({times_[row], counts[row], use(row, control.regions, known)});
      control.period.to = std::max(control.period.to, times_[row]);
    }
    if (!unknown.empty())
      scenario_.notes.push_back(
          fmt::format("{}: warning: no animals are removed where the catch is missing: {}.",
                      unknown.front().file, list_of_rows(unknown)));
    scenario_.protocol.controls.push_back(std::move(control));
  }

  /// Notes a row whose time will not do, and returns its region's place in `list`.
  std::size_t use(std::size_t row, std::vector<Region>& list,
                  std::map<std::string, std::size_t>& known) {
    if (!(times_[row] >= 0 && times_[row] <= scenario_.protocol.time.end) &&
        checked_.insert(row).second)
      untimed_.push_back(table_.place(row));
    const Region& region = regions_[row];
    const std::string key =
        fmt::format("{}\n{}\n{}\n{}", region.zone.value, region.island.value,
                    fmt::join(region.at ? region.at->coordinates : std::vector<double>(), " "),
                    fmt::join(region.extent, " "));
    const auto [entry, is_new] = known.try_emplace(key, list.size());
    if (is_new) list.push_back(region);
    return entry->second;
  }

  const SectionReader& section_;
  Scenario& scenario_;
  const Calendar& calendar_;
  Observations set_;
  DataTable table_;
  std::optional<std::size_t> value_column_;
  std::vector<double> values_;  ///< [row], like the next three
  std::vector<double> times_;
  std::vector<double> starts_;
  std::vector<Region> regions_;
  std::vector<std::vector<double>> variables_;  ///< [column][row]
  std::map<std::string, std::size_t> known_regions_;
  std::set<std::size_t> checked_;
  std::vector<Place> untimed_;
};

}  // namespace

Observations read_observations(const SectionReader& section, Scenario& scenario) {
  return ObservationReader(section, scenario).read();
}

}  // namespace skerry::scenario
