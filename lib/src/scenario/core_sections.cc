// The keys of the sections that are no process. Each process has its own, in src/processes.
#include "scenario/schema.h"

namespace skerry::scenario {

std::vector<Key> with_keys_of_tables(std::vector<Key> keys) {
  keys.insert(keys.end(), {
                              {"X", "TODO"},
                              {"Y", "TODO"},
                              {"CRS", "TODO"},
                              {"Select", "TODO"},
                              {"Ignore", "TODO"},
                          });
  return keys;
}

std::vector<SectionRule> core_sections() {
  using enum Key::Quantity;
  return {
      {.kind = "Domain",
       .summary = "TODO",
       .keys =
           {
               {"Mesh", "TODO"},
               {"Coastline", "TODO"},
               {"Shape", "TODO"},
               {"Extent", "TODO", "", length},
               {"Cell size", "TODO", "", length},
               {"Layer", "TODO"},
               {"CRS", "TODO"},
               {"Zone field", "TODO"},
               {"Keep largest", "TODO"},
               {"Coast size", "TODO", "", length},
               {"Rest", "TODO"},
               {"Select", "TODO"},
               {"Island at", "TODO"},
               {"Zones from", "TODO"},
               {"Zone size NAME", "TODO", "", length},
               {"Zone radius NAME", "TODO", "", length},
               {"Raster zone NAME", "TODO"},
               {"Zone NAME", "TODO"},
               {"Band NAME", "TODO", "", length},
           }},
      {.kind = "Model",
       .summary = "TODO",
       .keys =
           {
               {"Name", "TODO"},
               {"Species", "TODO"},
           }},
      {.parent = "Model", .kind = "Transitions", .summary = "TODO", .symbols = Key{"NAME", "TODO"}},
      {.parent = "Model", .kind = "Rates", .summary = "TODO", .symbols = Key{"SPECIES", "TODO"}},
      {.parent = "Model", .kind = "Terms", .summary = "TODO", .symbols = Key{"NAME", "TODO"}},
      {.kind = "Rasters", .summary = "TODO", .symbols = Key{"NAME", "TODO"}},
      {.kind = "Series", .summary = "TODO", .symbols = Key{"NAME", "TODO"}},
      {.kind = "Parameters", .summary = "TODO", .symbols = Key{"NAME", "TODO"}},
      {.kind = "Zone",
       .name = "NAME",
       .summary = "TODO",
       .keys =
           {
               {"Where", "TODO"},
           },
       .symbols = Key{"PARAMETER", "TODO"}},
      {.kind = "Initial", .summary = "TODO", .symbols = Key{"SPECIES", "TODO"}},
      {.kind = "Chance",
       .summary = "TODO",
       .keys =
           {
               {"Species", "TODO"},
               {"Replicates", "TODO"},
               {"Seed", "TODO"},
               {"Start", "TODO"},
               {"Step", "TODO", "", duration},
               {"Map cell", "TODO", "", length},
               {"From", "TODO", "", duration},
           }},
      {.parent = "Chance", .kind = "Deaths", .summary = "TODO", .symbols = Key{"SPECIES", "TODO"}},
      {.parent = "Chance",
       .kind = "Home range",
       .summary = "TODO",
       .symbols = Key{"SPECIES", "TODO", "", length}},
      {.parent = "Chance", .kind = "Years", .summary = "TODO", .symbols = Key{"PARAMETER", "TODO"}},
      {.kind = "Unknown",
       .name = "PARAMETER",
       .summary = "TODO",
       .keys =
           {
               {"Prior", "TODO"},
               {"Range", "TODO"},
           }},
      {.kind = "Observations",
       .name = "NAME",
       .summary = "TODO",
       .keys = with_keys_of_tables({
           {"File", "TODO"},
           {"Expected", "TODO"},
           {"Error", "TODO"},
           {"Time", "TODO", "", duration},
           {"Since", "TODO", "", duration},
           {"Value", "TODO"},
           {"Zone", "TODO"},
           {"Island", "TODO"},
           {"Plot", "TODO", "", length},
           {"Removes", "TODO"},
           {"Removed", "TODO"},
           {"Deployments", "TODO"},
       })},
      {.kind = "Posterior",
       .summary = "TODO",
       .keys =
           {
               {"Draws", "TODO"},
               {"Runs", "TODO"},
               {"Except", "TODO"},
               {"Select", "TODO"},
               {"Ignore", "TODO"},
               {"Column NAME", "TODO"},
           }},
      {.kind = "Choice",
       .name = "PARAMETER",
       .summary = "TODO",
       .keys =
           {
               {"Range", "TODO"},
               {"Options", "TODO"},
               {"Pieces", "TODO"},
               {"From", "TODO", "", duration},
               {"To", "TODO", "", duration},
               {"By", "TODO"},
               {"Spacing", "TODO", "", length},
           }},
      {.kind = "Goal",
       .summary = "TODO",
       .keys =
           {
               {"Maximise", "TODO"},
               {"Minimise", "TODO"},
               {"When", "TODO"},
               {"Spending", "TODO"},
               {"Budget", "TODO"},
               {"Yearly budget", "TODO"},
               {"Discount", "TODO"},
               {"Target", "TODO"},
               {"Draws", "TODO"},
           }},
      {.kind = "Time",
       .summary = "TODO",
       .keys =
           {
               {"End", "TODO", "", duration},
               {"Step", "TODO", "", duration},
               {"Tolerance", "TODO"},
               {"Scheme", "TODO"},
               {"Start", "TODO"},
               {"Unit", "TODO"},
               {"Time zone", "TODO"},
           }},
      {.kind = "Output",
       .summary = "TODO",
       .keys =
           {
               {"Every", "TODO", "", duration},
               {"Frames", "TODO"},
               {"Digits", "TODO"},
               {"GeoTIFF", "TODO"},
               {"Pixel size", "TODO", "", length},
               {"Checkpoint every", "TODO", "", duration},
           }},
      {.parent = "Output",
       .kind = "Probe",
       .name = "NAME",
       .summary = "TODO",
       .keys = with_keys_of_tables({
           {"At", "TODO"},
           {"Sites", "TODO"},
           {"Name", "TODO"},
       })},
      {.parent = "Output",
       .kind = "Presence",
       .summary = "TODO",
       .symbols = Key{"SPECIES", "TODO"}},
  };
}

}  // namespace skerry::scenario
