#include "workflows/replicates/chance_files.h"
#include <numeric>
#include <utility>
#include "support/per_cent.h"

#include <skerry/support/version.h>
#include "model/equations.h"
#include "output/field_files.h"
#include "support/table.h"
#include "workflows/replicates/statistics.h"

#include <fmt/format.h>

namespace skerry::workflows {
namespace {

using Json = nlohmann::ordered_json;

std::string statistics_fields(const Statistics& found) {
  return fmt::format("{},{},{},{}", found.mean, found.deviation, fmt::join(found.quantiles, ","),
                     found.below_one);
}

class ChanceFiles {
 public:
  ChanceFiles(const setup::CompiledScenario& compiled, const RecordLayout& layout,
              output::Folder& folder)
      : config_(compiled.config()),
        space_(compiled.mesh().discrete_space->space),
        layout_(layout),
        folder_(folder),
        replicates_(config_.chance.replicates),
        last_(layout.times.size() - 1),
        names_(model::species_names(config_.model())),
        occupied_(layout.bits()),
        last_squares_(layout.lineages.size(), std::vector<double>(layout.squares)) {}

  void read(StoreReader& store) {
    const std::string first_columns = "replicate,cost";
    folder_.write("replicates.csv", first_columns);
    File table(folder_.open_for_appending("replicates.csv", first_columns), first_columns.size());
    std::string text;
    for (const std::string& name : names_) text += ",total_" + name;
    for (std::size_t k = 0; k < layout_.lineages.size(); ++k) text += ",eradicated_" + name_of(k);
    text += "\n";
    found_ =
        summarise(store, replicates_, folder_.path() / "chance.csv",
                  [&](std::size_t replicate, const Record& record) {
                    text += row_of(replicate, record);
                    if (text.size() > 65536) table.append(std::exchange(text, {}));
                    for (std::size_t bit = 0; bit < occupied_.size(); ++bit)
                      occupied_[bit] += record.bits[bit / 8] >> bit % 8 & 1;
                    for (std::size_t k = 0; k < last_squares_.size(); ++k) {
                      if (const double square = record.numbers[layout_.last_square(k)]; square >= 0)
                        ++last_squares_[k][static_cast<std::size_t>(square)];
                    }
                  });
    table.append(text);
  }

  void write_totals() const {
    std::vector<std::string> zones = space_.part.zone_names();
    zones.emplace_back("all");
    std::string text = "time,zone,species,mean,sd,q05,q50,q95,absent\n";
    for (std::size_t t = 0; t <= last_; ++t) {
      for (std::size_t z = 0; z < zones.size(); ++z) {
        for (std::size_t s = 0; s < names_.size(); ++s)
          text += fmt::format("{},{},{},{}\n", layout_.times[t], csv_text(zones[z]), names_[s],
                              statistics_fields(found_[layout_.total(t, z, s)]));
      }
    }
    folder_.write("chance.csv", text);
    if (layout_.islands == 0) return;
    text = "time,island,species,mean,sd,q05,q50,q95,absent\n";
    for (std::size_t k = 0; k < layout_.island_times.size(); ++k) {
      for (std::size_t island = 0; island < layout_.islands; ++island) {
        for (std::size_t s = 0; s < names_.size(); ++s)
          text +=
              fmt::format("{},{},{},{}\n", layout_.times[layout_.island_times[k]], island + 1,
                          names_[s], statistics_fields(found_[layout_.island_total(k, island, s)]));
      }
    }
    folder_.write("chance_islands.csv", text);
  }

  void write_eradication() const {
    if (layout_.lineages.empty()) return;
    std::string text = "time,species,probability,se,low,high\n";
    for (std::size_t t = 0; t <= last_; ++t) {
      for (std::size_t k = 0; k < layout_.lineages.size(); ++k) {
        const double share = found_[layout_.in_target(t, k)].below_one;
        text += fmt::format("{},{},{},{},{}\n", layout_.times[t], name_of(k), share,
                            standard_error(share, replicates_),
                            fmt::join(interval_for(share, replicates_), ","));
      }
    }
    folder_.write("eradication.csv", text);
  }

  void write_catches() const {
    if (!config_.has_traps()) return;
    std::string text = "control,site,x,y,mean,sd,q05,q50,q95,empty,species\n";
    for (std::size_t c = 0; c < config_.controls.size(); ++c) {
      const scenario::Control& control = config_.controls[c];
      for (std::size_t k = 0; k < control.traps.size(); ++k)
        text +=
            fmt::format("{},{},{},{},{}\n", csv_text(control.name), csv_text(control.traps[k].name),
                        fmt::join(control.traps[k].at.coordinates, ","),
                        statistics_fields(found_[layout_.caught(c, k)]), names_[control.species]);
    }
    folder_.write("chance_catches.csv", text);
  }

  void write_maps() const {
    if (layout_.squares == 0 || (layout_.lineages.empty() && !layout_.has_densities)) return;
    std::vector<std::string> names;
    std::vector<solver::Field> maps;
    const auto add = [&](const std::string& name, const double* counts, double all) {
      names.push_back(name);
      solver::Field& map = maps.emplace_back();
      for (const int square : layout_.square_of_node)
        map.push_back(all > 0 ? counts[square] / all : 0);
    };
    for (std::size_t k = 0; k < layout_.lineages.size(); ++k) {
      for (std::size_t m = layout_.map_times.size(); m-- > 0;) {
        const std::size_t t = layout_.map_times[m];
        add("occupancy_" + name_of(k) + (t == last_ ? "" : fmt::format("_at_{}", layout_.times[t])),
            &occupied_[layout_.occupied(m, k, 0)], static_cast<double>(replicates_));
      }
      add("last_" + name_of(k), last_squares_[k].data(),
          std::reduce(last_squares_[k].begin(), last_squares_[k].end()));
    }
    for (std::size_t s = 0; s < names_.size() && layout_.has_densities; ++s) {
      const std::array<std::string, 4> kinds = {"q05_", "q50_", "q95_", "mean_"};
      for (std::size_t k = 0; k < kinds.size(); ++k) {
        std::vector<double> values;
        for (const Statistics& own :
             std::span(found_).subspan(layout_.density(s, 0), layout_.squares))
          values.push_back(k < own.quantiles.size() ? own.quantiles[k] : own.mean);
        add(kinds[k] + names_[s], values.data(), 1);
      }
    }
    output::FieldFiles files(space_, folder_.path(), &folder_,
                             output::geotiff_grid(space_, config_.output.pixel_size));
    files.write_vtu("maps/chance", names, maps);
    if (space_.part.dimension == 2) files.write_geotiff("maps/chance.tif", names, maps);
  }

  [[nodiscard]] std::vector<double> survey_means() const {
    std::vector<double> means;
    for (const Statistics& own : std::span(found_).subspan(layout_.first_of_surveys()))
      means.push_back(own.mean);
    return means;
  }

  void write_costs() const {
    if (layout_.campaign)
      folder_.write("chance_costs.csv", layout_.campaign->costs_file(of_campaign()));
  }

  [[nodiscard]] Json summary(const std::optional<Frequencies>& varied) const {
    Json result = {{"format_version", 1},
                   {"skerry_version", version()},
                   {"replicates", replicates_},
                   {"seed", config_.chance.seed},
                   {"posterior", layout_.has_densities},
                   {"time", config_.time.end},
                   {"map_cell", layout_.squares > 0 ? Json(layout_.side) : Json()},
                   {"eradication", Json::array()}};
    for (std::size_t k = 0; k < layout_.lineages.size(); ++k) {
      for (const std::size_t s : layout_.lineages[k]) {
        Json entry = eradication(k, s);
        entry["if_animals_vary"] = varied_json(varied, k);
        if (layout_.campaign) layout_.campaign->add_to_eradication(k, of_campaign(), entry);
        result["eradication"].push_back(entry);
      }
    }
    for (std::size_t s = 0; s < names_.size(); ++s) {
      Json& entry = result["totals"][names_[s]] = json_of(whole_domain(last_, s));
      entry["whole"] = config_.chance.has_individuals(s);
    }
    result["cost"] = json_of(found_[layout_.cost()]);
    result["removed"] = Json::object();
    for (std::size_t c = 0; c < config_.controls.size(); ++c) {
      const scenario::Control& control = config_.controls[c];
      const bool has_others =
          std::ranges::count(config_.controls, control.name, &scenario::Control::name) > 1;
      result["removed"][has_others ? fmt::format("{} ({})", control.name, names_[control.species])
                                   : control.name] = json_of(found_[layout_.removed(c)]);
    }
    if (layout_.campaign) layout_.campaign->add_to_summary(of_campaign(), result);
    result["moved_in_bulk"] = found_[layout_.moved_in_bulk()].mean;
    return result;
  }

 private:
  [[nodiscard]] std::span<const Statistics> of_campaign() const {
    return std::span(found_).subspan(layout_.first_of_campaign());
  }

  [[nodiscard]] std::string name_of(std::size_t lineage) const {
    return lineage_name(layout_.lineages[lineage], config_);
  }

  [[nodiscard]] const Statistics& whole_domain(std::size_t time, std::size_t subject) const {
    return found_[layout_.total(time, layout_.regions, subject)];
  }

  [[nodiscard]] std::string row_of(std::size_t replicate, const Record& record) const {
    std::string row = fmt::format("{},{}", replicate + 1, record.numbers[layout_.cost()]);
    for (std::size_t s = 0; s < names_.size(); ++s)
      row += fmt::format(",{}", record.numbers[layout_.total(last_, layout_.regions, s)]);
    for (std::size_t k = 0; k < layout_.lineages.size(); ++k) {
      const double time = record.numbers[layout_.gone_since(k)];
      row += std::isfinite(time) ? fmt::format(",{:.6g}", time) : ",";
    }
    return row + "\n";
  }

  [[nodiscard]] Json eradication(std::size_t lineage, std::size_t species) const {
    const std::size_t subject = layout_.subject_of(lineage);
    const double share = found_[layout_.in_target(last_, lineage)].below_one;
    Json entry = {{"species", names_[species]},
                  {"time", config_.time.end},
                  {"probability", share},
                  {"se", standard_error(share, replicates_)},
                  {"interval", interval_for(share, replicates_)},
                  {"lineage", name_of(lineage)},
                  {"where", layout_.targets[lineage].phrase()},
                  {"everywhere", whole_domain(last_, subject).below_one},
                  {"absent_at_start", found_[layout_.in_target(0, lineage)].below_one},
                  {"time_to_eradication", json_of(found_[layout_.gone_since(lineage)])}};
    for (std::size_t island = 0; island < layout_.islands; ++island) {
      const double free =
          found_[layout_.island_total(layout_.island_times.size() - 1, island, subject)].below_one;
      entry["islands"].push_back({{"island", island + 1},
                                  {"name", layout_.island_names[island]},
                                  {"area", layout_.island_areas[island]},
                                  {"probability", free},
                                  {"se", standard_error(free, replicates_)}});
    }
    return entry;
  }

  const scenario::RunConfig& config_;
  const fem::Discretisation& space_;
  const RecordLayout& layout_;
  output::Folder& folder_;
  std::size_t replicates_;
  std::size_t last_;  ///< the index of the last output time
  std::vector<std::string> names_;
  std::vector<Statistics> found_;
  std::vector<double> occupied_;                   ///< [bit] a count of replicates
  std::vector<std::vector<double>> last_squares_;  ///< [lineage][square] likewise
};

std::string total_text(double total) {
  return fmt::format(fmt::runtime(total >= 1e3 && total < 1e9 ? "{:.0f}" : "{:.4g}"), total);
}

std::string eradication_text(const Json& entry, const Calendar& calendar) {
  std::string text = fmt::format(
      "The chance that no {} is left{} at {} is {} (95% interval, from sampling alone: {} to "
      "{}).\n",
      entry["lineage"].get<std::string>(), entry["where"].get<std::string>(),
      calendar.text_of(entry["time"]), per_cent(entry["probability"]),
      per_cent(entry["interval"][0]), per_cent(entry["interval"][1]));
  if (const std::string varied = varied_text(entry); !varied.empty()) text += "  " + varied + "\n";
  text += failures_text(entry);
  if (!entry["where"].get<std::string>().empty())
    text += fmt::format("  The chance that none is left anywhere is {}.\n",
                        per_cent(entry["everywhere"]));
  const Json& times = entry["time_to_eradication"];
  if (!std::isfinite(times["q50"].get<double>()) || times["q50"] == 0) return text;
  text += fmt::format("  In half of the replicates it is gone for good by {}",
                      calendar.text_of(times["q50"], 3));
  if (const double late = times["q95"]; std::isfinite(late))
    text += fmt::format(", and in 95% by {}", calendar.text_of(late, 3));
  return text + ".\n";
}

}  // namespace

std::vector<std::string> chance_file_names() {
  return {"chance.json",        "chance.csv",      "chance_islands.csv",
          "chance_catches.csv", "eradication.csv", "replicates.csv",
          "maps/chance.vtu",    "maps/chance.tif", "chance_costs.csv"};
}

Json write_chance_files(const setup::CompiledScenario& compiled, const RecordLayout& layout,
                        StoreReader& store, const std::optional<Frequencies>& varied,
                        output::Folder& folder, std::vector<double>& survey_means) {
  ChanceFiles files(compiled, layout, folder);
  files.read(store);
  files.write_totals();
  files.write_eradication();
  files.write_catches();
  files.write_costs();
  files.write_maps();
  survey_means = files.survey_means();
  return files.summary(varied);
}

std::string lineage_name(const model::SpeciesList& lineage, const scenario::RunConfig& config) {
  std::string name;
  for (const std::size_t s : lineage)
    name += (name.empty() ? "" : "+") + config.model().species[s].name;
  return name;
}

std::string chance_text(const Json& chance, const Calendar& calendar) {
  std::vector<Row> rows = {{"species", "as", "mean", "5%", "median", "95%"}};
  for (const auto& item : chance["totals"].items()) {
    const Json& total = item.value();
    rows.push_back({item.key(), total["whole"] == true ? "individuals" : "a density",
                    total_text(total["mean"]), total_text(total["q05"]), total_text(total["q50"]),
                    total_text(total["q95"])});
  }
  std::string text =
      fmt::format("With {}, the totals at {} in {} replicates:\n{}",
                  chance["posterior"] == false    ? "chance"
                  : chance["eradication"].empty() ? "the fit's uncertainty"
                                                  : "chance and the fit's uncertainty",
                  calendar.text_of(chance["time"]), chance["replicates"].get<std::size_t>(),
                  align_columns(rows));
  std::set<std::string> told;
  for (const Json& entry : chance["eradication"]) {
    if (told.insert(entry["lineage"]).second)
      text += (told.size() == 1 ? "\n" : "") + eradication_text(entry, calendar);
  }
  return text + campaign_text(chance, calendar);
}

}  // namespace skerry::workflows
