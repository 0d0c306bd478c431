#include "workflows/replicates/statistics.h"
#include <nlohmann/json.hpp>

namespace skerry::workflows {
namespace {

/// The most doubles held in memory at once, unless one record or one column has more.
constexpr std::size_t room = std::size_t{1} << 18U;

Statistics statistics_of(std::span<double> values) {
  Statistics found;
  long double sum = 0;
  long double finite = 0;
  for (const double value : values) {
    found.below_one += value < 1 ? 1 : 0;
    if (!std::isfinite(value)) continue;
    sum += value;
    ++finite;
  }
  found.below_one /= static_cast<double>(values.size());
  found.mean = static_cast<double>(sum / finite);
  long double squares = 0;
  for (const long double value : values)
    squares += std::isfinite(value) ? (value - found.mean) * (value - found.mean) : 0;
  found.deviation = finite > 1 ? static_cast<double>(std::sqrt(squares / (finite - 1))) : 0;
  const std::array<std::ptrdiff_t, 3> twentieths = {1, 10, 19};
  for (std::size_t k = 0; k < twentieths.size(); ++k) {
    const auto place = values.begin() + (twentieths[k] * std::ssize(values) + 19) / 20 - 1;
    std::ranges::nth_element(values, place);
    found.quantiles[k] = *place;
  }
  return found;
}

}  // namespace

nlohmann::ordered_json json_of(const Statistics& found) {
  return {{"mean", found.mean},
          {"sd", found.deviation},
          {"q05", found.quantiles[0]},
          {"q50", found.quantiles[1]},
          {"q95", found.quantiles[2]}};
}

std::vector<Statistics> summarise(StoreReader& store, std::size_t replicates,
                                  const fs::path& scratch,
                                  const std::function<void(std::size_t, const Record&)>& visit) {
  std::fstream file(draft_path(scratch),
                    std::ios::binary | std::ios::in | std::ios::out | std::ios::trunc);
  fs::remove(draft_path(scratch));  // the open stream keeps the file alive
  const std::size_t columns = store.read(0).numbers.size();
  const std::size_t batch = std::max<std::size_t>(room / columns, 1);
  std::vector<double> block;  // [column][replicate of a batch]
  for (std::size_t first = 0; first < replicates; first += batch) {
    const std::size_t rows = std::min(batch, replicates - first);
    block.resize(rows * columns);
    for (std::size_t row = 0; row < rows; ++row) {
      const Record& record = store.read(first + row);
      visit(first + row, record);
      for (std::size_t c = 0; c < columns; ++c) block[c * rows + row] = record.numbers[c];
    }
    file.write(reinterpret_cast<const char*>(block.data()),
               static_cast<std::streamsize>(block.size() * sizeof(double)));
  }
  std::vector<Statistics> found;
  std::vector<double> values;  // [column][replicate]
  while (found.size() < columns) {
    const std::size_t width = std::clamp<std::size_t>(room / replicates, 1, columns - found.size());
    values.resize(width * replicates);
    for (std::size_t first = 0; first < replicates; first += batch) {
      const std::size_t rows = std::min(batch, replicates - first);
      file.seekg(
          static_cast<std::streamoff>((first * columns + found.size() * rows) * sizeof(double)));
      for (std::size_t c = 0; c < width; ++c)
        file.read(reinterpret_cast<char*>(&values[c * replicates + first]),
                  static_cast<std::streamsize>(rows * sizeof(double)));
    }
    if (!file)
      throw std::runtime_error(
          scratch.parent_path().string() +
          ": there is no room to sort the replicates. Free some, and add --resume.");
    for (std::size_t c = 0; c < width; ++c)
      found.push_back(statistics_of(std::span(values).subspan(c * replicates, replicates)));
  }
  return found;
}

std::array<double, 2> interval_for(double share, std::size_t replicates) {
  constexpr double z = 1.959963984540054;
  const double weight = z * z / static_cast<double>(replicates);
  const double middle = (share + weight / 2) / (1 + weight);
  const double half = std::sqrt(weight * share * (1 - share) + weight * weight / 4) / (1 + weight);
  return {share == 0 ? 0 : middle - half, share == 1 ? 1 : middle + half};
}

}  // namespace skerry::workflows
