#include <skerry/output/scenario_copy.h>

#include <skerry/output/encoding.h>
#include <skerry/support/limits.h>
#include <skerry/support/version.h>

#include <fmt/format.h>

namespace skerry::output {

std::string sealed_scenario(const std::string& title, const std::string& text) {
  return fmt::format("# {}. Skerry {}, {}\n{}", title, version(), checksum(text), text);
}

std::string resolved_scenario(const scenario::Scenario& scenario, const std::string& of_what) {
  return sealed_scenario("The scenario of " + of_what + ", with every default filled in",
                         to_text(scenario.document));
}

void keep_edited_scenario(const Folder& folder, const Notify& notify, const std::string& name) {
  const fs::path file = folder.path() / name;
  if (!folder.owns(name) || !fs::exists(file)) return;
  const std::string text = read_bytes(file, limits::gis_bytes);
  const std::size_t end = text.find('\n');
  if (text.substr(0, end).ends_with(checksum(text.substr(end + 1)))) return;
  fs::path copy;
  for (int n = 1; copy.empty() || fs::exists(copy); ++n)
    copy = folder.path() / fmt::format("edited-{}-{}.prm", file.stem().string(), n);
  fs::copy_file(file, copy);
  notify(file.string() + " has been edited, and is kept as " + copy.string() + ".");
}

}  // namespace skerry::output
