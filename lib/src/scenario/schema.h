// The sections and keys that a scenario may have. docs/scenario.md explains them.
#pragma once

#include <string>
#include <vector>

namespace skerry::scenario {

struct SectionRule {
  std::string parent;
  std::string kind;
  bool named = false;  ///< there may be many, each with a name of the user's
  std::vector<std::string> keys = {};
  std::vector<std::string> named_keys = {};  ///< followed by a name of the user's
  bool symbols = false;                      ///< other keys are the user's own, and case-sensitive
  /// The keys that may carry a unit; "*" stands for all.
  std::vector<std::string> lengths = {};
  std::vector<std::string> durations = {};
};

/// Adds the keys that say how to read a table with places.
inline std::vector<std::string> with_keys_of_tables(std::vector<std::string> keys) {
  keys.insert(keys.end(), {"X", "Y", "CRS", "Select", "Ignore"});
  return keys;
}

inline const std::vector<SectionRule>& schema() {
  static const std::vector<SectionRule> rules = {
      {.parent = "",
       .kind = "Domain",
       .keys = {"Mesh", "Coastline", "Shape", "Extent", "Cell size", "Layer", "CRS", "Zone field",
                "Keep largest", "Coast size", "Rest", "Select", "Island at", "Zones from"},
       .named_keys = {"Zone size", "Zone radius", "Raster zone", "Zone", "Band"},
       .lengths = {"Extent", "Cell size", "Coast size", "Zone size", "Zone radius", "Band"}},
      {.parent = "", .kind = "Model", .keys = {"Name", "Species"}},
      {.parent = "Model", .kind = "Transitions", .symbols = true},
      {.parent = "Model", .kind = "Rates", .symbols = true},
      {.parent = "Model", .kind = "Terms", .symbols = true},
      {.parent = "", .kind = "Rasters", .symbols = true},
      {.parent = "", .kind = "Series", .symbols = true},
      {.parent = "", .kind = "Parameters", .symbols = true},
      {.parent = "", .kind = "Zone", .named = true, .keys = {"Where"}, .symbols = true},
      {.parent = "", .kind = "Initial", .symbols = true},
      {.parent = "",
       .kind = "Release",
       .named = true,
       .keys = with_keys_of_tables({"Species", "Count", "At", "Sites", "Radius", "Time", "Age"}),
       .lengths = {"Radius"},
       .durations = {"Time", "Age"}},
      {.parent = "",
       .kind = "Control",
       .named = true,
       .keys = with_keys_of_tables({"Species", "Zones",    "From",  "To",     "Rate",
                                    "Quota",   "Fraction", "Every", "Cost",   "Cost per year",
                                    "Sites",   "g0",       "Sigma", "Nights", "Cost per night",
                                    "If",      "Name",     "Start", "End",    "Visit"}),
       .lengths = {"Sigma"},
       .durations = {"From", "To", "Every", "Nights"}},
      {.parent = "",
       .kind = "Fence",
       .named = true,
       .keys = {"Line", "Zone", "Species", "From", "To", "Permeability", "Cost", "If"},
       .durations = {"From", "To"}},
      {.parent = "",
       .kind = "Shore",
       .named = true,
       .keys = {"Species", "Boundary", "Where", "Inflow", "Loss"}},
      {.parent = "",
       .kind = "Movement",
       .named = true,
       .keys = {"Preference", "Drift"},
       .named_keys = {"Taxis"}},
      {.parent = "",
       .kind = "Jump",
       .named = true,
       .keys = {"Species", "Rate", "Kernel", "Scale", "At sea", "Flies"},
       .lengths = {"Scale"}},
      {.parent = "",
       .kind = "Ages",
       .named = true,
       .keys = {"Oldest", "Fertility", "Mortality", "Class width", "Ageing", "Distribution"},
       .named_keys = {"Group"},
       .durations = {"Oldest", "Class width"}},
      {.parent = "",
       .kind = "Chance",
       .keys = {"Species", "Replicates", "Seed", "Start", "Step", "Map cell", "From"},
       .lengths = {"Map cell"},
       .durations = {"Step", "From"}},
      {.parent = "Chance", .kind = "Deaths", .symbols = true},
      {.parent = "Chance", .kind = "Home range", .symbols = true, .lengths = {"*"}},
      {.parent = "Chance", .kind = "Years", .symbols = true},
      {.parent = "",
       .kind = "Survey",
       .named = true,
       .keys = with_keys_of_tables({"Species", "Zones", "Sites", "g0", "Sigma", "Nights", "Prior",
                                    "Name", "Start", "End", "Visit"}),
       .lengths = {"Sigma"},
       .durations = {"Nights"}},
      {.parent = "", .kind = "Unknown", .named = true, .keys = {"Prior", "Range"}},
      {.parent = "",
       .kind = "Observations",
       .named = true,
       .keys = with_keys_of_tables({"File", "Expected", "Error", "Time", "Since", "Value", "Zone",
                                    "Island", "Plot", "Removes", "Removed", "Deployments"}),
       .lengths = {"Plot"},
       .durations = {"Time", "Since"}},
      {.parent = "",
       .kind = "Posterior",
       .keys = {"Draws", "Runs", "Except", "Select", "Ignore"},
       .named_keys = {"Column"}},
      {.parent = "",
       .kind = "Choice",
       .named = true,
       .keys = {"Range", "Options", "Pieces", "From", "To", "By", "Spacing"},
       .lengths = {"Spacing"},
       .durations = {"From", "To"}},
      {.parent = "",
       .kind = "Goal",
       .keys = {"Maximise", "Minimise", "When", "Spending", "Budget", "Yearly budget", "Discount",
                "Target", "Draws"}},
      {.parent = "", .kind = "Thresholds", .symbols = true},
      {.parent = "",
       .kind = "Time",
       .keys = {"End", "Step", "Tolerance", "Scheme", "Start", "Unit", "Time zone"},
       .durations = {"End", "Step"}},
      {.parent = "",
       .kind = "Output",
       .keys = {"Every", "Frames", "Digits", "GeoTIFF", "Pixel size", "Checkpoint every"},
       .lengths = {"Pixel size"},
       .durations = {"Every", "Checkpoint every"}},
      {.parent = "Output",
       .kind = "Probe",
       .named = true,
       .keys = with_keys_of_tables({"At", "Sites", "Name"})},
      {.parent = "Output", .kind = "Presence", .symbols = true},
  };
  return rules;
}

}  // namespace skerry::scenario
