#include <skerry/output/fingerprint.h>

#include <skerry/output/encoding.h>

#include <skerry/support/packing.h>
#include <skerry/support/text.h>

#include <boost/algorithm/string/replace.hpp>

#include <utility>

namespace skerry::output {
namespace {

/// Of the file and of those beside it that GDAL or Skerry read with it.
std::string content_checksum(const fs::path& file) {
  std::string sums;
  std::vector<fs::path> files = {file, fs::path(file).replace_extension(".prj")};
  for (const auto& [own, side] : {std::pair{".shp", ".dbf"},
                                  {".grd", ".gri"},
                                  {".tab", ".map"},
                                  {".tab", ".dat"},
                                  {".mif", ".mid"},
                                  {".img", ".ige"},
                                  {".bil", ".hdr"},
                                  {".sdat", ".sgrd"},
                                  {".rst", ".rdc"}}) {
    if (lower_case(file.extension().string()) == own)
      files.push_back(fs::path(file).replace_extension(side));
  }
  if (fs::is_directory(file)) files.assign(fs::directory_iterator(file), {});
  std::ranges::sort(files);
  for (const fs::path& part : files) {
    if (fs::is_regular_file(part)) sums += file_checksum(part);
  }
  return checksum(sums);
}

Fingerprint settings_of(const scenario::Scenario& scenario, bool only_defaults) {
  Fingerprint settings;
  const auto add = [&](const scenario::Section& section, const std::string& path) {
    for (const scenario::Entry& entry : section.entries) {
      if (entry.is_default || !only_defaults)
        settings[trim(path + "/" + entry.key + " " + entry.name)] = squeeze(entry.setting.value);
    }
  };
  for (const scenario::Section& section : scenario.document.sections) {
    add(section, section.title());
    for (const scenario::Section& inner : section.sections)
      add(inner, section.title() + "/" + inner.title());
  }
  settings.erase("Output/Checkpoint every");
  settings.erase("Output/Digits");
  return settings;
}

}  // namespace

Fingerprint defaults_of(const scenario::Scenario& scenario) { return settings_of(scenario, true); }

Fingerprint fingerprint(const scenario::Scenario& scenario) {
  Fingerprint settings = settings_of(scenario, false);
  // The order of zones is their priority, and that of controls their place in a checkpoint.
  std::map<std::string, std::string> orders;
  for (const scenario::Section& section : scenario.document.sections) {
    if (!section.name.empty()) orders[section.kind] += section.name + "; ";
    for (const scenario::Entry& entry : section.entries) {
      if (!entry.name.empty()) orders["Domain/" + entry.key] += entry.name + "; ";
    }
  }
  for (const auto& [kind, names] : orders) settings["the order of " + kind] = names;
  for (const fs::path& file : scenario.data_files) {
    const std::string stand_in = "a file with checksum " + content_checksum(file);
    for (auto& setting : settings)
      boost::replace_all(setting.second, squeeze(file.string()), stand_in);
  }
  return settings;
}

Fingerprint shared_fingerprint(const scenario::Scenario& scenario, const fem::Communicator& ranks) {
  Packer packed;
  ranks.on_root([&] { packed(fingerprint(scenario)); });
  ranks.broadcast(packed.bytes);
  Fingerprint settings;
  Unpacker{packed.bytes}(settings);
  return settings;
}

std::optional<std::string> first_difference(Fingerprint before, const Fingerprint& now,
                                            const Fingerprint& defaults) {
  before.insert(defaults.begin(), defaults.end());
  const auto value = [](const Fingerprint& settings, const std::string& key) {
    const auto found = settings.find(key);
    return found != settings.end() ? quote(found->second) : "not set";
  };
  for (const Fingerprint* settings : {&now, &std::as_const(before)}) {
    for (const auto& [key, text] : *settings) {
      const Fingerprint& other = settings == &now ? before : now;
      const auto found = other.find(key);
      if (found != other.end() &&
          (found->second == text ||
           (to_number(text) && to_number(text) == to_number(found->second))))
        continue;
      return key + " was " + value(before, key) + " and is now " + value(now, key);
    }
  }
  return std::nullopt;
}

}  // namespace skerry::output
