#include "output/scenario_copy.h"

#include <skerry/support/version.h>
#include "output/replacement.h"
#include "support/limits.h"

#include <fmt/format.h>

#include <cstdlib>

namespace skerry::output {
namespace {

constexpr const char* folder_of_draws = "posterior/";
constexpr const char* folder_of_efforts = "planned-effort/";

fs::path common_folder(const fs::path& a, const fs::path& b) {
  fs::path common;
  for (auto i = a.begin(), k = b.begin(); i != a.end() && k != b.end() && *i == *k; ++i, ++k)
    common /= *i;
  return common;
}

/// Returns whether the file is likely to be moved together with the results. It is if their common
/// folder is the scenario's own, or is not the home or temporary folder or an ancestor of those.
bool is_in_project(const fs::path& file, const fs::path& directory,
                   const scenario::Section& document) {
  const fs::path common = common_folder(file.parent_path(), directory);
  if (!document.files.empty() && document.files.front().parent_path() == common) return true;
  std::error_code ignored;
  const char* const home = std::getenv("HOME");
  return std::ranges::none_of(
      std::array{fs::path(home != nullptr ? home : "/"), fs::temp_directory_path(ignored)},
      [&](const fs::path& shared) {
        return common_folder(fs::weakly_canonical(shared, ignored), common) == common;
      });
}

/// Returns the effort maps of a plan that must be copied: those outside the project, such as in
/// Python's temporary folder, and earlier copies, which may be among the results being replaced.
std::vector<fs::path> efforts_to_copy(const scenario::Scenario& scenario,
                                      const fs::path& directory) {
  const fs::path here = final_path(fs::canonical(directory));
  std::vector<fs::path> files = scenario.data_files;
  std::erase_if(files, [&](const fs::path& file) {
    return !file.string().ends_with(".lattice.tif") ||
           (is_in_project(final_path(file), here, scenario.document) &&
            !file.string().ends_with(folder_of_efforts + file.filename().string()));
  });
  return files;
}

/// Replaces the path at the start of each value. The recursion is only two levels deep.
void replace_paths(scenario::Section& section, const std::map<std::string, std::string>& paths) {
  for (scenario::Entry& entry : section.entries) {
    std::string& value = entry.setting.value;
    // In descending order, a path comes before any path that is a prefix of it.
    const auto found = std::find_if(paths.rbegin(), paths.rend(), [&](const auto& path) {
      return value.starts_with(path.first);
    });
    if (found != paths.rend()) value.replace(0, found->first.size(), found->second);
  }
  for (scenario::Section& inner : section.sections) replace_paths(inner, paths);
}

}  // namespace

std::string portable_text(const std::string& title, scenario::Section document,
                          const scenario::Scenario& scenario, const fs::path& directory) {
  const fs::path here = final_path(fs::canonical(directory));
  std::map<std::string, std::string> paths;
  for (const fs::path& file : scenario.data_files) {
    const std::string relative = final_path(file).lexically_relative(here);
    if (is_in_project(final_path(file), here, scenario.document))
      paths[file] = relative.starts_with("../") ? relative : "./" + relative;
  }
  for (const fs::path& file : efforts_to_copy(scenario, directory))
    paths[file] = folder_of_efforts + file.filename().string();
  if (const auto& posterior = scenario.fit_input.posterior)
    paths[posterior->files.front()] =
        folder_of_draws + posterior->files.front().filename().string();
  replace_paths(document, paths);
  return fmt::format("# {}. Skerry {}\n{}", title, version(), to_text(document));
}

std::map<std::string, std::string> scenario_copy(const scenario::Scenario& scenario,
                                                 const std::string& of_what,
                                                 const fs::path& directory) {
  std::map<std::string, std::string> files = {
      {"scenario.prm",
       portable_text("The scenario of " + of_what + ", with every default filled in",
                     scenario.document, scenario, directory)}};
  if (const auto& posterior = scenario.fit_input.posterior) {
    for (const fs::path& file : posterior->files)
      files[folder_of_draws + file.filename().string()] = read_bytes(file, limits::gis_bytes);
  }
  for (const fs::path& map : efforts_to_copy(scenario, directory)) {
    for (const fs::path& file : {map, fs::path(map.string() + ".aux.xml")}) {
      if (fs::exists(file))
        files[folder_of_efforts + file.filename().string()] = read_bytes(file, limits::gis_bytes);
    }
  }
  return files;
}

bool is_of_scenario_copy(const std::string& name) {
  return name == "scenario.prm" || name.starts_with(folder_of_draws) ||
         name.starts_with(folder_of_efforts);
}

}  // namespace skerry::output
