#include "output/provenance.h"

#include "geo/gis_file.h"
#include "support/build_id.h"
#include "support/encoding.h"
#include "support/packing.h"
#include "support/text.h"

#include <sys/stat.h>
#include <boost/algorithm/string/replace.hpp>

#include <mutex>
#include <utility>

namespace skerry::output {
namespace {

/// Caches the checksum of a large file for as long as its inode, size and times are unchanged.
std::string remembered_checksum(const fs::path& file) {
  constexpr off_t large = 10'000'000;
  struct stat status {};
  if (stat(file.c_str(), &status) != 0 || status.st_size < large) return file_checksum(file);
  static std::mutex mutex;
  static std::map<std::string, std::string> known;
  Packer key;
  key(status.st_dev, status.st_ino, status.st_size, status.st_mtim, status.st_ctim);
  const std::scoped_lock lock(mutex);
  std::string& sum = known[key.bytes];
  if (sum.empty()) sum = file_checksum(file);
  return sum;
}

std::string checksum_of_all(std::vector<fs::path> files) {
  std::ranges::sort(files);
  std::string sums;
  for (const fs::path& file : files) {
    if (fs::is_regular_file(file)) sums += remembered_checksum(file);
  }
  return checksum(sums);
}

/// The checksum that first_fingerprint() uses, which covers fewer sidecar files.
std::string first_checksum_of_data(const fs::path& file) {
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
    if (geo::extension_of(file) == own) files.push_back(fs::path(file).replace_extension(side));
  }
  if (fs::is_directory(file)) files.assign(fs::directory_iterator(file), {});
  return checksum_of_all(files);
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
  std::erase_if(settings, [](const auto& setting) { return setting.first.starts_with("Report/"); });
  return settings;
}

/// Order matters: it gives zones their priority, and controls their index in a checkpoint.
void add_orders(const scenario::Section& document, Fingerprint& settings) {
  for (const scenario::Section& section : document.sections) {
    if (!section.name.empty()) settings["the order of " + section.kind] += section.name + "; ";
    for (const scenario::Entry& entry : section.entries) {
      if (!entry.name.empty()) settings["the order of Domain/" + entry.key] += entry.name + "; ";
    }
  }
}

/// Replaces the file's path in the settings by its checksum. Returns whether a setting names it.
bool put_checksum(const fs::path& file, const std::string& sum, Fingerprint& settings) {
  bool is_named = false;
  for (auto& setting : settings) {
    is_named = is_named || setting.second.starts_with(squeeze(file.string()));
    boost::replace_all(setting.second, squeeze(file.string()), "a file with checksum " + sum);
  }
  return is_named;
}

}  // namespace

std::string checksum_of_data(const fs::path& file) {
  return checksum_of_all(geo::files_of_data(file));
}

std::string checksum_of_model(const Model& model) {
  Packer packed;
  for (const Species& species : model.species)
    packed(species.name, squeeze(species.rate), species.capacity, species.parent);
  for (const Transition& transition : model.transitions) packed(squeeze(transition.formula));
  for (const Term& term : model.terms) packed(term.name, squeeze(term.formula));
  for (const Parameter& parameter : model.parameters)
    packed(parameter.name, parameter.may_be_negative);
  if (model.taxis) packed(model.taxis->follower, model.taxis->attractant);
  return "#" + checksum(packed.bytes);
}

Provenance::Provenance(const scenario::Scenario& scenario)
    : fingerprint_(settings_of(scenario, false)), defaults_(settings_of(scenario, true)) {
  add_orders(scenario.document, fingerprint_);
  first_fingerprint_ = fingerprint_;
  // In descending order, a path comes before any path that is a prefix of it.
  for (const fs::path& file :
       std::set<fs::path, std::greater<>>(scenario.data_files.begin(), scenario.data_files.end())) {
    const std::string sum = checksum_of_data(file);
    if (!put_checksum(file, sum, fingerprint_))
      fingerprint_["the checksum of " + decode(file.filename().string())] = "#" + sum;
    put_checksum(file, first_checksum_of_data(file), first_fingerprint_);
  }
  // A custom model's equations are among the settings.
  if (scenario.model().name != "custom")
    fingerprint_["the checksum of the model's equations"] = checksum_of_model(scenario.model());
  if (!scenario.user_forms.empty())
    fingerprint_["the checksum of the processes' forms"] = "#" + checksum(scenario.user_forms);
  fingerprint_[build_key] = build_id();
}

Provenance::Provenance(const scenario::Scenario& scenario, const Communicator& ranks) {
  Packer packed;
  ranks.on_root([&] {
    const Provenance own(scenario);
    packed(own.fingerprint_, own.first_fingerprint_, own.defaults_);
  });
  ranks.broadcast(packed.bytes);
  Unpacker{packed.bytes}(fingerprint_, first_fingerprint_, defaults_);
}

void Provenance::set(const std::string& key, const std::string& value) {
  fingerprint_[key] = first_fingerprint_[key] = value;
}

void Provenance::erase(const std::string& key) {
  for (Fingerprint* settings : {&fingerprint_, &first_fingerprint_, &defaults_})
    settings->erase(key);
}

bool Provenance::is_from_other_build(const Fingerprint& stored) {
  return !stored.contains(build_key) || stored.at(build_key) != build_id();
}

std::optional<std::string> Provenance::change_since(Fingerprint stored,
                                                    bool allows_other_build) const {
  const bool is_other_build = is_from_other_build(stored);
  Fingerprint now = stored.contains(build_key) ? fingerprint_ : first_fingerprint_;
  now.erase(build_key);
  stored.erase(build_key);
  stored.erase("Skerry's version");
  stored.insert(defaults_.begin(), defaults_.end());
  const auto value = [](const Fingerprint& settings, const std::string& key) {
    const auto found = settings.find(key);
    return found != settings.end() ? quote(found->second) : "not set";
  };
  for (const Fingerprint* settings : {&now, &stored}) {
    for (const auto& [key, text] : *settings) {
      const Fingerprint& other = settings == &now ? stored : now;
      const auto found = other.find(key);
      if (found != other.end() &&
          (found->second == text ||
           (to_number(text) && to_number(text) == to_number(found->second))))
        continue;
      return key + " was " + value(stored, key) + " and is now " + value(now, key);
    }
  }
  if (is_other_build && !allows_other_build) return "it was made by another build of Skerry";
  return std::nullopt;
}

}  // namespace skerry::output
