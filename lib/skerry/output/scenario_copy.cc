#include <skerry/output/scenario_copy.h>

#include <skerry/output/encoding.h>
#include <skerry/support/limits.h>
#include <skerry/support/version.h>

#include <fmt/format.h>

namespace skerry::output {

std::string resolved_scenario(const scenario::Scenario& scenario, const std::string& of_what) {
  const std::string text = to_text(scenario.document);
  return fmt::format("# The scenario of {}, with every default filled in. Skerry {}, {}\n{}",
                     of_what, version(), checksum(text), text);
}

void keep_edited_scenario(const Folder& folder, const Notify& notify) {
  const fs::path file = folder.path() / "scenario.prm";
  if (!folder.owns("scenario.prm") || !fs::exists(file)) return;
  const std::string text = read_bytes(file, limits::gis_bytes);
  const std::size_t end = text.find('\n');
  if (text.substr(0, end).ends_with(checksum(text.substr(end + 1)))) return;
  fs::path copy;
  for (int n = 1; copy.empty() || fs::exists(copy); ++n)
    copy = folder.path() / fmt::format("edited-scenario-{}.prm", n);
  fs::copy_file(file, copy);
  notify(file.string() + " has been edited, and is kept as " + copy.string() + ".");
}

}  // namespace skerry::output
