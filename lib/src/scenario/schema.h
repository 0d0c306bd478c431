// The sections and keys that a scenario may have. The reference page is generated from them.
#pragma once

#include <skerry/model/process.h>

#include <optional>

namespace skerry::scenario {

class SectionReader;
struct Scenario;

struct SectionRule {
  std::string parent = {};
  std::string kind;
  /// The placeholder for the section's name, such as "NAME" in `subsection Zone NAME`. If it is
  /// empty, a scenario has at most one such section.
  std::string name = {};
  std::string summary;
  /// In a key that ends in NAME, such as `Band NAME`, the user replaces NAME with a name.
  std::vector<Key> keys = {};
  /// If it is set, all other keys are the user's own symbols, and this describes them.
  std::optional<Key> symbols = {};
};

/// How a process reads its section into the general forms of scenario/forms.h.
struct ProcessInput {
  /// Ages are read before the processes that refer to them, and a Survey after Chance.
  enum class Order { first, usual, last };

  SectionRule rule;
  std::function<void(const SectionReader&, Scenario&)> read;  ///< is called for each section
  Order turn = Order::usual;
};

/// Adds the process's section to the schema. Throws InputError if its name is taken.
void add_process_input(ProcessInput input);

/// Reads the sections of the processes with this `turn`, in the order in which they were typed.
void read_processes(ProcessInput::Order turn, const SectionReader& document, Scenario& scenario);

/// All sections, in the order in which a scenario is written out.
const std::vector<SectionRule>& schema();

/// The sections that do not belong to a process.
std::vector<SectionRule> core_sections();

/// Appends the keys that say how to read a table of locations.
std::vector<Key> with_keys_of_tables(std::vector<Key> keys);

/// For a key such as `Band NAME`, the word or words before NAME.
std::optional<std::string> stem_of(const Key& key);

}  // namespace skerry::scenario
