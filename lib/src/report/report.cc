#include <skerry/report/report.h>

#include <skerry/support/version.h>
#include "output/folder.h"
#include "output/replacement.h"
#include "report/data.h"
#include "report/private_paths.h"
#include "support/resources.h"
#include "support/text.h"

#include <boost/algorithm/string/replace.hpp>

namespace skerry::report {
namespace {

/// A kind of results, other than a single run, that has its own kind of page.
struct Kind {
  const char* name;
  const char* sign;  ///< a file that only this kind of folder contains
  const char* last;  ///< a file that exists once the work has finished
  Json (*data)(const fs::path&);
};
constexpr std::array<Kind, 3> kinds = {{{"sweep", "sweep.json", "sweep.csv", sweep_data},
                                        {"fit", "fit.json", "fit.json", fit_data},
                                        {"plan", "plan.json", "plan.json", plan_data}}};

/// Returns the kind of results in the folder, or null for a single run.
const Kind* kind_of(const fs::path& directory) {
  const auto* const found = std::ranges::find_if(
      kinds, [&](const Kind& kind) { return fs::exists(directory / kind.sign); });
  return found != kinds.end() ? found : nullptr;
}

/// Returns the folder's name, with as few parent folders as distinguish it from the other folders.
std::string telling_name(const fs::path& directory, const std::vector<fs::path>& directories) {
  const fs::path whole = fs::canonical(directory);
  std::string name = whole.filename();
  const auto is_namesake = [&](const fs::path& other) {
    return fs::canonical(other) != whole && fs::canonical(other).string().ends_with("/" + name);
  };
  for (fs::path above = whole.parent_path();
       above.has_filename() && std::ranges::any_of(directories, is_namesake);
       above = above.parent_path())
    name.insert(0, above.filename().string() + "/");
  return decode(name);
}

bool is_fit(const fs::path& directory) { return fs::exists(directory / "fit.json"); }

/// Fits are compared with one another, and with the runs of any forecasts.
bool are_compared_fits(const std::vector<fs::path>& directories) {
  return std::ranges::count_if(directories, is_fit) > 1;
}

void require_results(const std::vector<fs::path>& directories) {
  for (const fs::path& directory : directories) {
    const Place place{directory.string()};
    if (!fs::is_directory(directory))
      refuse(
          place,
          "no such folder. Give the folder that `skerry run`, `sweep`, `fit` or `optimise` wrote.");
    const Kind* const kind = kind_of(directory);
    if (!fs::exists(directory / (kind != nullptr ? kind->last : "summary.json")))
      refuse(place,
             "holds no finished run, sweep, fit or plan. Run one into it, or finish it with "
             "--resume.");
    if (kind != nullptr && directories.size() > 1 &&
        !(is_fit(directory) && are_compared_fits(directories)))
      refuse(place, std::string("a ") + kind->name +
                        " has a page of its own. Give this folder alone" +
                        (is_fit(directory) ? ", or with another fit." : "."));
  }
}

/// Returns read(directory), with its name and without the paths of the user's machine.
Json results_in(const fs::path& directory, const std::vector<fs::path>& directories,
                const std::function<Json(const fs::path&)>& read) {
  try {
    Json results = read(directory);
    remove_folders_from(results);
    results["name"] = telling_name(directory, directories);
    return results;
  } catch (const Json::exception& error) {
    refuse({directory.string()}, std::string("its files are damaged or do not fit together (") +
                                     error.what() + "). Run it again.");
  }
}

Json page_data(const std::vector<fs::path>& directories) {
  Json data = {{"version", version()}, {"runs", Json::array()}};
  const auto of_run = [&](const fs::path& directory) {
    return run_data(directory, 1.0 / static_cast<double>(directories.size()));
  };
  for (const fs::path& directory : directories) {
    if (is_fit(directory) && are_compared_fits(directories)) {
      data["fits"].push_back(results_in(directory, directories, fit_data));
    } else if (const Kind* const kind = kind_of(directory)) {
      data[kind->name] = results_in(directory, directories, kind->data);
    } else {
      data["runs"].push_back(results_in(directory, directories, of_run));
    }
  }
  return data;
}

/// Assembles the HTML page. Text from users occurs only in the JSON data, where every "<" is
/// escaped so that it cannot close the enclosing element.
std::string page(const Json& data) {
  const std::string json = boost::replace_all_copy(data.dump(), "<", "\\u003c");
  std::string text;
  std::string_view rest = resources::page_html();
  for (const auto& [marker, content] :
       std::initializer_list<std::pair<std::string_view, std::string_view>>{
           {"/*STYLE*/", resources::page_css()},
           {"/*DATA*/", json},
           {"/*LIBRARY*/", resources::chart_js()},
           {"/*SCRIPT*/", resources::page_js()}}) {
    const std::size_t at = rest.find(marker);
    text.append(rest.substr(0, at)).append(content);
    rest.remove_prefix(at + marker.size());
  }
  return text.append(rest);
}

/// Writes the page to `file` or, if that is empty, as `name` in a folder of results.
fs::path write_page(const Json& data, const fs::path& file, const fs::path& directory,
                    const std::string& name) {
  const std::string text = page(data);
  if (!file.empty()) {
    if (fs::is_directory(file) || !fs::is_directory(fs::absolute(file).parent_path())) {
      refuse({file.string()}, "cannot be written. Name a file in a folder that exists.");
    }
    if (file.extension() != ".html" && file.extension() != ".htm")
      refuse({file.string()}, "the name of a page must end in .html. Change it.");
    if (fs::exists(file) && fs::file_size(file) > 0 &&
        read_bytes(file, SIZE_MAX).find("<title>Skerry report</title>") == std::string::npos)
      refuse({file.string()},
             "is no report of Skerry's, and would be replaced. Move it, or choose another name.");
    write_atomically(file, text);
    return file;
  }
  output::Folder(directory).write(name, text);
  return directory / name;
}

}  // namespace
}  // namespace skerry::report

namespace skerry {

fs::path write_report(const std::vector<fs::path>& directories, const fs::path& file) {
  if (directories.empty() || directories.size() > 8)
    throw InputError("a report is of one to eight folders of results. Name that many.");
  report::require_results(directories);
  return report::write_page(report::page_data(directories), file, directories.front(),
                            directories.size() > 1 ? "comparison.html" : "report.html");
}

fs::path write_funder_page(const fs::path& directory, const fs::path& file) {
  report::require_results({directory});
  const bool is_plan = fs::exists(directory / "plan.json");
  const report::Json results =
      report::results_in(directory, {directory}, [&](const fs::path& folder) {
        report::Json run = report::funder_data(is_plan ? folder / output::run_of_plan : folder);
        if (is_plan) run["plan_cost"] = report::read_json(folder / "plan.json").at("cost");
        return run;
      });
  return report::write_page({{"version", version()}, {"funder", results}}, file, directory,
                            "funder.html");
}

}  // namespace skerry
