#include "formula/functions.h"
#include "formula/parser.h"
#include "scenario/observed_regions.h"
#include "scenario/sections.h"
#include "scenario/tables/camtrap.h"
#include "scenario/tables/numbers.h"
#include "scenario/tables/times.h"
#include "support/csv.h"
#include "support/headings.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <set>
#include "scenario/sites.h"
#include "support/diagnostics.h"

namespace skerry::scenario {
namespace {

const Row count_headings = {"value", "count", "individualcount"};
const Row presence_headings = {"value",    "occurrencestatus", "seen",  "count",
                               "detected", "sighted",          "found", "present",
                               "presence", "individualcount"};
const Row effort_words = {"effort", "nights", "tnights",  "trapnights", "tn",
                          "ctn",    "traps",  "cameras",  "occasions",  "exposure",
                          "days",   "weeks",  "hours",    "minutes",    "duration",
                          "km",     "length", "distance", "area",       "esfuerzo"};

std::unique_ptr<TableReader> open_table(const SectionReader& section, Scenario& scenario) {
  section.required("File", "counts.csv");
  TableKind kind{limits::observations, "Sum them by place or by period.", time_headings()};
  kind.headings.insert(kind.headings.end(), presence_headings.begin(), presence_headings.end());
  kind.headings.emplace_back("zone");
  auto reader = std::make_unique<TableReader>(
      TableReader::read_file(section, "File", kind, scenario), scenario);
  reader->explain("for", section.place().key);
  reader->ignore(section.optional("Ignore"));
  if (is_camtrap_observations(*reader))
    return counts_by_deployment(*reader, section, require_one_species);
  section.forbid("Deployments", "this is for the observations of Camtrap DP. Remove it.");
  reader->select(section.optional("Select"));
  require_one_species(*reader);
  return reader;
}

/// [row] 1 for yes and 0 for no, in words or in numbers.
std::vector<double> presences_in(const DataTable& table, std::size_t column) {
  const Row words = {"no", "yes", "n", "y", "false", "true", "f", "t", "absent", "present"};
  std::vector<double> values;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    const auto word = std::ranges::find(words, lower_case(cell));
    values.push_back(word != words.end() ? static_cast<double>((word - words.begin()) % 2)
                     : is_missing(cell)  ? NAN
                     : to_decimal(cell)  ? *to_decimal(cell)
                                         : number(table.setting(row, column)));
  }
  return values;
}

/// Returns why the error distribution cannot give this value, or an empty string if it can.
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
        set_{section.name(), section.place(), section.required("Expected", "q * effort * C")},
        reader_(open_table(section, scenario)),
        table_(reader_->table()) {}

  Observations read() {
    const auto [error, arguments] = call_in(section_.required("Error", "poisson"),
                                            {"poisson", "normal", "lognormal", "negative-binomial",
                                             "presence", "binomial", "first-sighting"},
                                            {0, 1, 1, 1, 0, 1, 0}, "error");
    set_.error = static_cast<Error>(error);
    if (!arguments.empty()) set_.spread = arguments.front();
    for (const char* key : {"Species", "Site", "Until"})
      section_.forbid(key, "this is for the catches of a Control. Name one, or remove this.");
    read_variation();
    read_values();
    read_times();
    regions_ = read_regions(*reader_, section_);
    read_variables();
    rule_out_effort();
    leave_out_unfit_records();
    read_catches();
    reader_->finish();
    std::vector<Place> left_out;
    std::map<std::string, std::vector<Place>> impossible;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (is_unfit_[row]) continue;
      Datum datum{table_.place(row), times_[row], {}, values_[row], 0, {}};
      for (const std::vector<double>& column : variables_) datum.columns.push_back(column[row]);
      if (std::isnan(datum.value) ||
          std::ranges::any_of(datum.columns, [](double value) { return std::isnan(value); })) {
        left_out.push_back(datum.place);
        continue;
      }
      if (const std::string why = impossibility(set_.error, datum.value); !why.empty())
        impossible[why].push_back(datum.place);
      if (set_.error == Error::normal) refuse_mark_for_missing(datum.value, table_, row);
      if (!starts_.empty()) datum.since = starts_[row];
      if (datum.since && datum.time >= 0 && !(*datum.since >= 0 && *datum.since < datum.time))
        refuse(datum.place,
               "this row's Since must lie within the run, and before its time. Correct one.");
      datum.region = use(row, set_.regions, known_regions_);
      datum.group = device_column_ ? device_of(row) : datum.region;
      set_.data.push_back(std::move(datum));
    }
    for (const auto& [why, rows] : impossible)
      refuse_rows(rows, "this value is impossible: " + why);
    refuse_rows(unplaced_,
                section_.find("Plot") != nullptr
                    ? "a Plot needs the place of its centre, and a size above 0. Give both"
                    : "this row has no place or zone, as the others do. Give it one, or remove the "
                      "row; for all the land, write the zone `all`");
    refuse_rows(untimed_,
                fmt::format("this row's time is missing, or outside the run from 0 to {:g}. "
                            "Remove the row, or change Start or End in `subsection Time`",
                            scenario_.config.time.end));
    if (set_.data.empty())
      refuse(set_.place,
             "every row lacks a value, or a column that the formulas use. Check Value.");
    if (!left_out.empty())
      scenario_.notes.push_back(warning_at(
          {left_out.front().file},
          "{} of {} rows lack a value or a column that the formulas use, and are not fitted: {}.",
          left_out.size(), table_.rows(), list_of_rows(left_out)));
    return std::move(set_);
  }

 private:
  static void refuse_rows(const std::vector<Place>& rows, const std::string& problem) {
    if (rows.empty()) return;
    refuse(rows.front(),
           problem + (rows.size() == 1 ? "."
                                       : ". The same holds for " +
                                             list_of_rows(std::span(rows).subspan(1)) + "."));
  }

  [[noreturn]] void refuse_without(const std::string& key) const {
    refuse(section_.optional(key).place,
           fmt::format("the file has no column {}. Name the one that is meant, with `set {} = "
                       "COLUMN`. Its columns are: {}.",
                       quote(lower_case(key)), key, fmt::join(table_.header(), ", ")));
  }

  void read_variation() {
    const Setting variation = section_.optional("Variation");
    if (variation.value.empty())
      return section_.forbid("Device", "this groups the rows for a Variation. Give one.");
    if (set_.error != Error::poisson)
      refuse(variation.place, "a random effect by site or device needs `set Error = poisson`.");
    set_.spread = variation;
    set_.has_variation = true;
    if (const Setting device = section_.optional("Device"); !device.value.empty())
      device_column_ = reader_->use(reader_->required(device), "device");
  }

  std::size_t device_of(std::size_t row) {
    const std::string_view name = table_.cell(row, device_column_.value());
    if (is_missing(name)) refuse(table_.place(row), "this row names no device. Give it one.");
    return devices_.try_emplace(site_key(name), devices_.size()).first->second;
  }

  void read_values() {
    const bool is_sighting = set_.error == Error::first_sighting;
    const bool is_presence = is_sighting || set_.error == Error::presence;
    const Setting typed = section_.optional("Value");
    value_column_ = typed.value.empty()
                        ? reader_->usual(is_presence ? presence_headings : count_headings)
                        : reader_->named(typed.value);
    if (value_column_) {
      values_ =
          (is_presence ? presences_in : numbers_in)(table_, reader_->use(*value_column_, "value"));
    } else if (!typed.value.empty()) {
      values_ = reader_->numbers(typed, "value");
    } else if (is_sighting) {
      values_.assign(table_.rows(), 1);
      reader_->explain("value", "none, so each row is a sighting");
      reader_->rule_out("the value",
                        {"status", "presence", "absence", "present", "absent", "seen", "detected",
                         "detection", "observed", "sighting", "result", "outcome", "count"},
                        "add `set Value = {}`");
    } else {
      refuse_without("Value");
    }
    // A record of absence in Darwin Core needs no count.
    if (const auto status = reader_->usual({"occurrencestatus"})) {
      reader_->use(*status, "value");
      for (std::size_t row = 0; row < values_.size(); ++row) {
        if (lower_case(table_.cell(row, *status)) == "absent" &&
            (std::isnan(values_[row]) || is_presence))
          values_[row] = 0;
      }
    }
  }

  void read_times() {
    const Setting since =
        section_.optional("Since", set_.error == Error::first_sighting ? "0" : "");
    const auto read_starts = [&] {
      return times_from(*reader_, since, {"since", "set Since = {}"});
    };
    // Claim the Since column first, so that it is not taken for the time. But read a formula such
    // as `date - 3 days` afterwards, because it must not claim the time column.
    const bool counts_back =
        !reader_->named(since.value) &&
        std::ranges::any_of(formula::identifiers_in(since.value), [](const std::string& name) {
          return std::ranges::count(time_headings(), plain_heading(name)) > 0;
        });
    std::optional<Times> starts;
    if (!since.value.empty() && !counts_back) starts = read_starts();
    const TimeRole role{"time", "set Time = {}"};
    const Setting typed = section_.optional("Time");
    const std::optional<Times> times =
        typed.value.empty() ? find_times(*reader_, role, true) : times_from(*reader_, typed, role);
    if (!times) refuse_without("Time");
    times_ = times->values;
    if (counts_back) starts = read_starts();
    if (!starts) return;
    require_known_zones(*reader_, *starts, *times);
    starts_ = starts->values;
  }

  /// Refuses an unused column that looks like sampling effort, which would bias the counts.
  void rule_out_effort() {
    const bool counts_detections = set_.error == Error::poisson || set_.error == Error::presence ||
                                   set_.error == Error::negative_binomial;
    if (!counts_detections || !starts_.empty() || !set_.columns.empty()) return;
    reader_->explain("effort", "none");
    reader_->rule_out(
        "an effort that differs between the rows",
        [this](std::size_t column) {
          if (!has_word(table_.header()[column], effort_words) ||
              !to_decimal(table_.sample(column).front()))
            return false;
          for (std::size_t row = 1; row < table_.rows(); ++row) {
            if (table_.cell(row, column) != table_.cell(0, column)) return true;
          }
          return false;
        },
        "use it in Expected, as in `q * {name} * C`");
    reader_->rule_out(
        "the start of each row's period",
        [this](std::size_t column) {
          const std::string& heading = table_.header()[column];
          return tells_when(table_, column) && !reader_->named("nights") &&
                 has_word(heading, {"start", "from", "since", "set", "setup"});
        },
        "add `set Since = {}`");
  }

  /// In a GBIF or Darwin Core download, skips records without a location or outside the run.
  void leave_out_unfit_records() {
    is_unfit_.resize(table_.rows());
    if (!reader_->named("gbifID") && !reader_->named("occurrenceID")) return;
    std::vector<Place> unfit;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      is_unfit_[row] = !regions_[row] || !is_in_run(times_[row]);
      if (is_unfit_[row]) unfit.push_back(table_.place(row));
    }
    if (unfit.size() == table_.rows())
      refuse(table_.source(),
             "no record has both a place and a time within the run. Check Start and End.");
    if (!unfit.empty())
      scenario_.notes.push_back(warning_at(
          {unfit.front().file},
          "{} of {} records have no place, or no time within the run, and are not fitted: {}.",
          unfit.size(), table_.rows(), list_of_rows(unfit)));
  }

  [[nodiscard]] bool is_in_run(double time) const {
    return time >= 0 && time <= scenario_.config.time.end;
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
      const auto column = is_known ? reader_->variable(name) : reader_->named(name);
      if (!column && !is_known)
        refuse(set_.expected.place,
               fmt::format("{} is no species or parameter, nor a column of the file. {}",
                           quote(name), suggest(name, reader_->variables())));
      if (!column) continue;
      if (is_in_scenario(name)) {
        if (column == value_column_) continue;
        refuse(set_.expected.place, quote(name) +
                                        " is both a column of the file and a name in the "
                                        "scenario. Rename one of them.");
      }
      set_.columns.push_back(name);
      const bool is_effort = has_word(table_.header()[*column], effort_words);
      variables_.push_back(
          numbers_in(table_, reader_->use(*column, is_effort ? "effort" : "in formulas")));
    }
  }

  void read_catches() {
    const Setting species = section_.optional("Removes");
    if (species.value.empty())
      return section_.forbid("Removed",
                             "say which species is taken, with `set Removes = SPECIES`.");
    if (set_.error != Error::first_sighting)
      section_.forbid("Since",
                      "known catches leave at their Time. Remove this, and give each its middle.");
    const Setting removed = section_.optional("Removed");
    const std::vector<double> counts =
        removed.value.empty() ? values_ : reader_->numbers(removed, "removed");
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
      if (is_unfit_[row]) continue;
      if (std::isnan(counts[row])) unknown.push_back(table_.place(row));
      if (counts[row] < 0)
        refuse(table_.place(row), "a catch cannot be negative. Write NA for a missing one.");
      if (!(counts[row] > 0)) continue;
      if (regions_[row] && regions_[row]->at && regions_[row]->plot == Region::Plot::none)
        refuse(species.place,
               "no animals live on a point. Give the Plot that each catch comes from, such as "
               "circle(0.5).");
      control.catches.push_back({times_[row], counts[row], use(row, control.regions, known)});
      control.period.to = std::max(control.period.to, times_[row]);
    }
    if (!unknown.empty())
      scenario_.notes.push_back(warning_at({unknown.front().file},
                                           "no animals are removed where the catch is missing: {}.",
                                           list_of_rows(unknown)));
    scenario_.config.controls.push_back(std::move(control));
  }

  /// Records a row with an invalid time or location, and returns its region's index in `list`.
  std::size_t use(std::size_t row, std::vector<Region>& list,
                  std::map<std::string, std::size_t>& known) {
    if (checked_.insert(row).second) {
      if (!is_in_run(times_[row])) untimed_.push_back(table_.place(row));
      if (!regions_[row]) unplaced_.push_back(table_.place(row));
    }
    if (!regions_[row]) return 0;
    const Region& region = *regions_[row];
    const std::string key =
        fmt::format("{}\n{}\n{}\n{}\n{}", region.zone.value, region.island.value,
                    region.at && region.at->crs ? region.at->crs->name() : "",
                    fmt::join(region.at ? region.at->coordinates : std::vector<double>(), " "),
                    fmt::join(region.extent, " "));
    const auto [entry, is_new] = known.try_emplace(key, list.size());
    if (is_new) list.push_back(region);
    return entry->second;
  }

  const SectionReader& section_;
  Scenario& scenario_;
  Observations set_;
  std::unique_ptr<TableReader> reader_;
  const DataTable& table_;
  std::optional<std::size_t> value_column_;
  std::optional<std::size_t> device_column_;
  std::map<std::string, std::size_t> devices_;
  std::vector<double> values_;  ///< [row], like the next four
  std::vector<double> times_;
  std::vector<double> starts_;
  std::vector<std::optional<Region>> regions_;
  std::vector<bool> is_unfit_;
  std::vector<std::vector<double>> variables_;  ///< [column][row]
  std::map<std::string, std::size_t> known_regions_;
  std::set<std::size_t> checked_;
  std::vector<Place> untimed_;
  std::vector<Place> unplaced_;
};

}  // namespace

void require_one_species(TableReader& reader) {
  std::vector<std::size_t> columns = reader.unused();
  std::erase_if(columns,
                [&](std::size_t column) { return !names_species(reader.heading(column)); });
  if (columns.empty() ||
      std::ranges::any_of(columns, [&](std::size_t column) { return reader.is_selected(column); }))
    return;
  // Prefer the column `species`: scientific names may differ only in their authors.
  const std::size_t column = reader.usual({"species"}).value_or(columns.front());
  std::set<std::string> names;
  for (std::size_t row = 0; row < reader.rows() && names.size() < 8; ++row) {
    if (!is_missing(reader.table().cell(row, column)))
      names.emplace(reader.table().cell(row, column));
  }
  if (names.size() > 1 && !to_number(*names.begin()))
    refuse(reader.table().source(),
           fmt::format(
               "the column {0} has several species, such as {1}. Pick the rows that are meant, "
               "as in `set Select = {2}={3}`; or, if all count alike, add `set Ignore = {2}`.",
               quote(reader.heading(column)), fmt::join(names, ", "), reader.heading(column),
               *names.begin()));
}

Observations read_observations(const SectionReader& section, Scenario& scenario) {
  return ObservationReader(section, scenario).read();
}

}  // namespace skerry::scenario
