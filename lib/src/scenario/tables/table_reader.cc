#include "scenario/tables/table_reader.h"

#include "formula/parser.h"
#include "formula/program.h"
#include "geo/layer_builder.h"
#include "scenario/tables/numbers.h"
#include "support/csv.h"
#include "support/headings.h"
#include "support/text.h"

#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>

namespace skerry::scenario {
namespace {

std::string as_name(std::string heading) {
  for (char& c : heading) {
    if (static_cast<unsigned char>(c) < 128 && std::isalnum(c) == 0) c = '_';
  }
  return heading;
}

std::string without_unit_of_length(const std::string& heading) {
  Row words = words_of(heading);
  const auto unit = words.size() > 1 ? unit_named(words.back()) : std::nullopt;
  if (unit && unit->quantity == Unit::Of::length) words.pop_back();
  return fmt::to_string(fmt::join(words, ""));
}

/// Returns the entry of `wanted` that equals `cell` apart from letter case, or else `cell` itself.
std::string as_wanted(const std::string& cell, const Row& wanted) {
  const auto found = std::ranges::find(wanted, lower_case(cell), lower_case);
  return found != wanted.end() ? *found : cell;
}

}  // namespace

bool names_species(const std::string& heading) {
  const Row whole = {"scientificname", "commonname", "vernacularname", "taxon", "animal"};
  return (has_word(heading, {"species", "spp", "sp", "especie"}) &&
          !has_word(heading, {"key", "richness", "count"})) ||
         std::ranges::count(whole, plain_heading(heading)) > 0;
}

/// Any setting in the section may name columns, so their values are used to help find the header.
DataTable TableReader::read_file(const SectionReader& section, const std::string& key,
                                 TableKind kind, Scenario& scenario) {
  for (const Entry& entry : section.entries()) {
    if (entry.key == key || entry.key == "Species" || to_number(entry.setting.value)) continue;
    kind.headings.push_back(entry.setting.value);
    std::ranges::copy(formula::identifiers_in(entry.setting.value),
                      std::back_inserter(kind.headings));
  }
  const Setting file = section.data_file(*section.find(key), scenario.data_files, {"|"});
  return blame(file.place, [&] {
    return read_table(geo::layer_request(file.value), kind,
                      [&](const Diagnostic& note) { scenario.notes.push_back(note); });
  });
}

TableReader::TableReader(DataTable table, Scenario& scenario)
    : table_(std::move(table)), scenario_(&scenario), is_used_(table_.header().size()) {}

TableReader::TableReader(const SectionReader& section, const std::string& key, TableKind kind,
                         Scenario& scenario)
    : TableReader(read_file(section, key, std::move(kind), scenario), scenario) {
  explain("for", section.place().key);
  select(section.optional("Select"));
  ignore(section.optional("Ignore"));
}

void TableReader::ignore(const Setting& ignored) {
  if (ignored.value.empty()) return;
  for (const std::string& name :
       named(ignored.value) ? Row{ignored.value} : csv_fields(ignored.value))
    ignored_.insert(use(required({name, ignored.place}), "ignored"));
}

void TableReader::select(const Setting& conditions) {
  const std::size_t all = rows();
  for (const std::string& condition : split(conditions.value, ";")) {
    geo::Selection selection({condition, conditions.place});
    if (selection.field().empty()) continue;
    const std::size_t column = required({selection.field(), conditions.place});
    const Row wanted = csv_fields(condition.substr(condition.find('=') + 1));
    const auto count = names_species(heading(column)) ? usual({"value", "count"}) : std::nullopt;
    std::vector<std::size_t> kept;
    for (std::size_t row = 0; row < rows(); ++row) {
      // Keep a row with no species and a count of 0: a search that found no animals at all also
      // found none of the selected species.
      const bool found_nothing = count && is_missing(table_.cell(row, column)) &&
                                 to_decimal(table_.cell(row, *count)) == 0.0;
      if (selection.takes(as_wanted(squeeze(table_.cell(row, column)), wanted)) || found_nothing)
        kept.push_back(row);
    }
    selection.require_found();
    table_.keep_rows(kept);
    selected_.insert(column);
  }
  if (!conditions.value.empty())
    explain(fmt::format("picked from {} rows by", all), conditions.value);
}

std::optional<std::size_t> TableReader::only_one(
    const std::function<bool(const std::string&)>& matches) const {
  const Row& header = table_.header();
  const auto found = std::ranges::find_if(header, matches);
  if (found == header.end()) return std::nullopt;
  if (std::ranges::count_if(header, matches) > 1)
    refuse(table_.source(), "two columns are named " + quote(*found) + ". Rename one.");
  return found - header.begin();
}

std::optional<std::size_t> TableReader::variable(const std::string& name) const {
  return only_one([&](const std::string& heading) { return as_name(heading) == name; });
}

std::optional<std::size_t> TableReader::named(const std::string& name) const {
  if (name.empty()) return std::nullopt;
  if (const auto exact = only_one([&](const std::string& heading) { return heading == name; }))
    return exact;
  // A formula such as a/b must not be taken for the column a_b.
  if (name.find_first_of("+*/^<>=") != std::string::npos || to_number(name))
    return only_one(
        [&](const std::string& heading) { return lower_case(heading) == lower_case(name); });
  if (const auto in_formulas = variable(name)) return in_formulas;
  const std::string plain = plain_heading(name);
  return only_one([&](const std::string& heading) {
    return lower_case(heading) == lower_case(name) ||
           (name.find('-') == std::string::npos && !plain.empty() &&
            plain_heading(heading) == plain);
  });
}

std::size_t TableReader::required(const Setting& name) const {
  if (const auto column = named(name.value)) return *column;
  return look_up(name, table_.header(), "column");
}

Row TableReader::variables() const {
  Row names;
  std::ranges::transform(table_.header(), std::back_inserter(names), as_name);
  return names;
}

std::vector<std::size_t> TableReader::unused() const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < is_used_.size(); ++column) {
    if (!is_used_[column] && !table_.sample(column).empty()) columns.push_back(column);
  }
  return columns;
}

std::optional<std::size_t> TableReader::usual(const Row& headings) const {
  const std::vector<std::size_t> candidates = unused();
  for (const std::string& wanted : headings) {
    std::vector<std::size_t> found;
    std::ranges::copy_if(candidates, std::back_inserter(found), [&](std::size_t column) {
      return without_unit_of_length(heading(column)) == wanted;
    });
    if (found.size() > 1)
      refuse(table_.source(), fmt::format("two columns are named alike, {} and {}. Rename one.",
                                          quote(heading(found[0])), quote(heading(found[1]))));
    if (!found.empty()) return found.front();
  }
  return std::nullopt;
}

std::size_t TableReader::use(std::size_t column, const std::string& role) {
  is_used_[column] = true;
  if (!role.empty()) explain(role, heading(column));
  return column;
}

void TableReader::explain(const std::string& role, const std::string& text) {
  auto entry = std::ranges::find(account_, role, &std::pair<std::string, Row>::first);
  if (entry == account_.end()) entry = account_.insert(entry, {role, {}});
  if (std::ranges::count(entry->second, text) == 0) entry->second.push_back(text);
}

std::vector<double> TableReader::numbers(const Setting& source, const std::string& role,
                                         std::optional<Unit> unit) {
  if (const auto column = named(source.value)) {
    use(*column, role);
    return unit ? quantities_in(table_, *column, *unit) : numbers_in(table_, *column);
  }
  return evaluate(source, role, [&](std::size_t column) { return numbers_in(table_, column); });
}

std::vector<double> TableReader::evaluate(
    const Setting& source, const std::string& role,
    const std::function<std::vector<double>(std::size_t)>& numbers_of) {
  formula::Graph graph;
  std::vector<formula::Expression> inputs;
  std::vector<std::vector<double>> columns;
  const auto input = [&](const std::string& name) -> std::optional<formula::Expression> {
    const auto column = named(name);
    if (!column) return std::nullopt;
    inputs.push_back(graph.variable(name, formula::on_state));
    columns.push_back(numbers_of(use(*column, "")));
    return inputs.back();
  };
  const formula::Expression e = formula::parse(
      source, graph, {input, [&] { return variables(); }, scenario_->statement.calendar});
  if (e.depends(formula::on_position | formula::on_time))
    refuse(source.place, "this may use the file's columns alone. Remove rand() and season().");
  explain(role, source.value);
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
      refuse(table_.place(row),
             quote(source.value) + " is no finite number here. Correct the row.");
    results.push_back(lacks ? NAN : scratch[0]);
  }
  return results;
}

void TableReader::rule_out(const std::string& role, std::function<bool(std::size_t)> looks_like,
                           const std::string& remedy) {
  checks_.push_back({role, std::move(looks_like), remedy});
}

void TableReader::rule_out(const std::string& role, const Row& words, const std::string& remedy) {
  rule_out(
      role, [this, words](std::size_t column) { return has_word(heading(column), words); }, remedy);
}

void TableReader::finish() {
  for (const Check& check : checks_) {
    for (const std::size_t column : unused()) {
      if (is_selected(column) || !check.looks_like(column)) continue;
      refuse(
          table_.source(),
          fmt::format("the column {} looks like {}, and would not be read. If it is, {}; "
                      "otherwise add `set Ignore = {}`.",
                      quote(heading(column)), check.role,
                      boost::replace_last_copy(boost::replace_last_copy(check.remedy, "{name}",
                                                                        as_name(heading(column))),
                                               "{}", heading(column)),
                      heading(column)));
    }
  }
  write_summary_note();
}

void TableReader::write_summary_note() {
  constexpr std::size_t most_names = 8;
  for (const std::size_t column : unused()) {
    if (!heading(column).empty() && !is_selected(column)) explain("not used", heading(column));
  }
  std::string text = fmt::format("{} is read as {} row(s)",
                                 fs::path(table_.source().file).filename().string(), rows());
  for (const auto& [role, names] : account_) {
    const std::span shown = std::span(names).first(std::min(names.size(), most_names));
    text += fmt::format("; {}: {}", role, fmt::join(shown, ", "));
    if (shown.size() < names.size())
      text += fmt::format(" and {} more", names.size() - shown.size());
  }
  scenario_->notes.push_back(text + ".");
}

}  // namespace skerry::scenario
