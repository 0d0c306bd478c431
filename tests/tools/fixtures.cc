#include "fixtures.h"

#include "mesh/msh_file.h"
#include "mesh/shapes.h"
#include "scenario/scenario.h"
#include "setup/domain/zoned_mesh.h"
#include "support/text.h"

namespace skerry::test {

fs::path source_file(const std::string& name) { return fs::path(SKERRY_SOURCE_DIR) / name; }

fs::path write_file(const std::string& name, std::string_view bytes) {
  static const TemporaryDirectory directory;
  fs::create_directories((directory.path() / name).parent_path());
  write_atomically(directory.path() / name, bytes);
  return directory.path() / name;
}

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  ADD_FAILURE() << "the input was accepted";
  return {};
}

Lines operator+(Lines first, const Lines& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Lines custom_model(const Lines& rates) {
  Lines settings = {"Model/Name=custom"};
  std::string names;
  for (const std::string& rate : rates) {
    const std::string name = rate.substr(0, rate.find('='));
    names += (names.empty() ? "" : ", ") + name;
    settings.push_back("Model/Rates/" + rate);
    settings.push_back("Parameters/d_" + lower_case(name) + "=1");
  }
  return settings + Lines{"Model/Species=" + names};
}

Simulation simulation(const Lines& settings, const Notify& notify) {
  return Simulation(write_file("empty.prm", ""),
                    {.overrides = settings, .threads = 1, .notify = notify});
}

Study study_of(const Lines& settings) {
  return Study(Scenario(), {.overrides = settings, .threads = 1});
}

Simulation simulation_of(const std::string& scenario, const Lines& settings) {
  return Simulation(source_file("params/" + scenario + ".prm"),
                    {.overrides = settings, .threads = 1});
}

Simulation finished(const Lines& settings) { return finished(simulation(settings)); }

Simulation finished(Simulation started) {
  started.advance_to(started.end_time());
  return started;
}

namespace {

double rms(const std::vector<double>& areas, const std::vector<double>& a,
           const std::vector<double>& b) {
  double sum = 0;
  double area = 0;
  for (std::size_t i = 0; i < areas.size(); ++i) {
    sum += areas[i] * std::pow(a[i] - b[i], 2);
    area += areas[i];
  }
  return std::sqrt(sum / area);
}

}  // namespace

double l2_error(const Simulation& state, const std::string& species,
                const std::function<double(double, double)>& exact) {
  std::vector<double> values;
  for (const auto& [x, y] : state.nodes()) values.push_back(exact(x, y));
  return rms(state.node_areas(), state.density(species), values);
}

double l2_difference(const Simulation& a, const Simulation& b, const std::string& species) {
  return rms(a.node_areas(), a.density(species), b.density(species));
}

void expect_order(const std::vector<double>& errors, double order, double margin) {
  ASSERT_GT(errors.size(), 1);
  for (std::size_t k = 1; k < errors.size(); ++k) {
    EXPECT_NEAR(std::log2(errors[k - 1] / errors[k]), order, margin)
        << testing::PrintToString(errors);
  }
}

mesh::Mesh distorted_square(int n, unsigned seed) {
  mesh::Mesh mesh = mesh::rectangle({1, 1}, 1.0 / n);
  std::mt19937 random(seed);
  for (Point& p : mesh.nodes) {
    const bool odd_row = std::lround(p.y * n) % 2 == 1;
    // Moves along x alone fold no triangle, and a zigzag makes them obtuse.
    if (p.x > 0 && p.x < 1 && p.x != 0.5)
      p.x += (odd_row ? -1 : 1) * uniform(random, 0.3, 0.95) / n;
  }
  mesh.zones = {{"left", 1}, {"right", 2}};
  for (mesh::Cell& cell : mesh.cells) cell.zone = mesh.centre(cell).x < 0.5 ? 0 : 1;
  return mesh;
}

std::string domain_of(const mesh::Mesh& mesh) {
  static int count = 0;
  const fs::path file = write_file("mesh-" + std::to_string(++count) + ".msh", "");
  mesh::write_msh(mesh, file);
  return "Domain/Mesh=" + file.string();
}

std::string kerguelen_domain() {
  static const std::string setting = domain_of(setup::load_domain(
      scenario::interpret(scenario::read_document(source_file("params/kerguelen/invasion.prm"),
                                                  {"Domain/Cell size=0.5"}))
          .domain,
      Notes().notify));
  return setting;
}

}  // namespace skerry::test
