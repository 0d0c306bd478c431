#include <skerry/scenario/data_table.h>

#include <skerry/formula/parser.h>
#include <skerry/formula/program.h>
#include <skerry/geo/layer_builder.h>
#include <skerry/geo/point_list.h>
#include <skerry/support/csv.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

std::string as_name(std::string heading) {
  for (char& c : heading) {
    if (static_cast<unsigned char>(c) < 128 && std::isalnum(c) == 0) c = '_';
  }
  return heading;
}

struct Header {
  std::size_t row = 0;
  char separator = ',';
  Row names = {};
};

/// Past any title. A remark may be the header, as NumPy writes it. Of several rows and separators,
/// the first with most of the expected names wins.
Header find_header(const std::vector<TextRow>& rows, const Row& expected) {
  Header best;
  double best_score = -1;
  for (std::size_t row = 0; row < std::min<std::size_t>(rows.size(), 100); ++row) {
    const bool is_aside = is_remark(rows[row].text);
    for (const char separator : csv_separators) {
      Row names = fields_of(is_aside ? trim(rows[row].text).substr(1) : rows[row].text, separator);
      for (std::string& name : names) name = squeeze(name);
      const auto known = std::ranges::count_if(expected, [&](const std::string& wanted) {
        return std::ranges::any_of(names, [&](const std::string& name) {
          return lower_case(as_name(name)) == lower_case(as_name(wanted));
        });
      });
      // Prose has words of that kind too, so spaces part columns only if nothing else does.
      const double score = names.empty() || (is_aside && known == 0) ? -1
                           : separator == ' '
                               ? std::min(0.9, 0.4 * static_cast<double>(known))
                               : static_cast<double>(known) + (names.size() > 1 ? 0.1 : 0);
      if (score - (is_aside ? 0.05 : 0) <= best_score) continue;
      best_score = score - (is_aside ? 0.05 : 0);
      best = {row, separator, std::move(names)};
    }
  }
  return best;
}

}  // namespace

DataTable::DataTable(const Setting& file, const Row& expected, const Notify& notify) {
  const geo::LayerRequest request = geo::layer_request(file.value);
  source_ = {request.file.string()};
  blame(file.place, [&] {
    if (geo::is_table(request.file)) return read_text_table(request.file, expected, notify);
    read_gis_layer(request, notify);
  });
  if (rows() == 0)
    refuse(source_, "has no rows of data. Put them under a row that names the columns.");
  if (rows() > limits::observations)
    refuse(source_, fmt::format("has more than {} rows. Sum them by place or by period.",
                                limits::observations));
}

void DataTable::read_text_table(const fs::path& file, const Row& expected, const Notify& notify) {
  const std::vector<TextRow> lines = text_rows(file);
  Header header = find_header(lines, expected);
  if (header.names.empty()) return;
  header_ = std::move(header.names);
  separator_ = header.separator;
  source_.line = lines[header.row].line;
  crs = geo::crs_beside(file);
  std::vector<Place> remarks;  // that look like data
  for (const auto& [line, text] : std::span(lines).subspan(header.row + 1)) {
    Row fields = fields_of(text, separator_);
    if (is_remark(text) && fields.size() > 1 &&
        std::ranges::any_of(fields,
                            [](const std::string& field) { return to_decimal(field).has_value(); }))
      remarks.push_back({source_.file, line});
    if (fields.empty() || is_remark(text) || fields == header_) continue;
    const Place place{source_.file, line};
    if (fields.size() > header_.size() || (separator_ == ' ' && fields.size() < header_.size()))
      refuse(place, fmt::format("this row has {} values where {} are expected. With decimal commas "
                                "or empty fields, separate the columns by semicolons.",
                                fields.size(), header_.size()));
    fields.resize(header_.size());
    cells_.push_back(std::move(fields));
    places_.push_back(place);
  }
  if (!remarks.empty())
    notify(
        fmt::format("{}: warning: rows that start with # are remarks, and are left out: {}. If "
                    "they are data, put that cell in double quotes.",
                    source_.file, list_of_rows(remarks)));
}

void DataTable::read_gis_layer(const geo::LayerRequest& request, const Notify& notify) {
  geo::LayerRequest sites = request;
  sites.shapes = geo::Shapes::sites;
  geo::Layer layer = geo::read_layer(sites, notify);
  header_ = layer.fields;
  crs = !layer.crs && layer.degrees_by_default ? geo::Crs::lon_lat() : layer.crs;
  for (geo::Feature& feature : layer.features) {
    places_.push_back({source_.file, 0, fmt::format("feature {}", rows() + 1)});
    if (feature.points.size() != 1)
      refuse(places_.back(), "this is not one point. Give a file of points, one for each row.");
    points.push_back(feature.points.front());
    cells_.push_back(std::move(feature.values));
  }
}

std::optional<std::size_t> DataTable::find(const Row& headings) const {
  for (const std::string& heading : headings) {
    if (const auto exact = variable(as_name(heading))) return exact;
    const auto found = std::ranges::find(header_, lower_case(heading), lower_case);
    if (found != header_.end()) return variable(as_name(*found));
  }
  return std::nullopt;
}

std::optional<std::size_t> DataTable::variable(const std::string& name) const {
  const auto found = std::ranges::find(header_, name, as_name);
  if (found == header_.end()) return std::nullopt;
  if (std::ranges::count(header_, name, as_name) > 1)
    refuse(source_, "two columns are named " + quote(*found) + ". Rename one.");
  return found - header_.begin();
}

Row DataTable::variables() const {
  Row names;
  std::ranges::transform(header_, std::back_inserter(names), as_name);
  return names;
}

std::vector<Setting> DataTable::text(std::size_t column) const {
  std::vector<Setting> values;
  for (std::size_t row = 0; row < rows(); ++row) {
    Place place = places_[row];
    place.key = header_[column] + (place.key.empty() ? "" : " of " + place.key);
    values.push_back({cells_[row].at(column), std::move(place)});
  }
  return values;
}

std::vector<double> DataTable::numbers(const Setting& source, const Calendar& calendar) const {
  if (const auto column = find({source.value})) return column_numbers(text(*column), separator_);
  formula::Graph graph;
  std::vector<formula::Expression> inputs;
  std::vector<std::vector<double>> columns;
  const auto input = [&](const std::string& name) -> std::optional<formula::Expression> {
    const auto column = find({name});
    if (!column) return std::nullopt;
    inputs.push_back(graph.variable(name, formula::on_state));
    columns.push_back(column_numbers(text(*column), separator_));
    return inputs.back();
  };
  const formula::Expression e =
      formula::parse(source, graph, {input, [&] { return variables(); }, calendar});
  if (e.depends(formula::on_position | formula::on_time))
    refuse(source.place, "this may use the file's columns alone. Remove rand() and season().");
  const formula::Program program({&e, 1}, inputs);
  std::vector<double> results;
  std::vector<double> scratch;
  for (std::size_t row = 0; row < rows(); ++row) {
    std::vector<double> values;
    values.reserve(columns.size());
    for (const std::vector<double>& column : columns) values.push_back(column[row]);
    program.run_point<double>(values, {}, scratch);
    const bool lacks = std::ranges::any_of(values, [](double value) { return std::isnan(value); });
    if (!lacks && !std::isfinite(scratch[0]))
      refuse(places_[row], quote(source.value) + " is no finite number here. Correct the row.");
    results.push_back(lacks ? NAN : scratch[0]);
  }
  return results;
}

std::string list_of_rows(std::span<const Place> places) {
  constexpr std::size_t most = 30;
  std::string text = places.front().line == 0 ? "" : places.size() > 1 ? "lines " : "line ";
  for (std::size_t k = 0; k < std::min(places.size(), most); ++k)
    text += (k == 0                   ? ""
             : k + 1 == places.size() ? " and "
                                      : ", ") +
            (places[k].line > 0 ? std::to_string(places[k].line) : places[k].key);
  return places.size() > most ? fmt::format("{} and {} more", text, places.size() - most) : text;
}

}  // namespace skerry::scenario
