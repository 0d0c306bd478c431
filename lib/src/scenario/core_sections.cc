// The keys of the sections that are no process. Each process has its own, in src/processes.
#include "scenario/schema.h"

namespace skerry::scenario {

std::vector<Key> with_keys_of_tables(std::vector<Key> keys) {
  keys.insert(keys.end(),
              {{"X", "The column of the first coordinate: the longitude or the easting.",
                "a usual heading, such as `lon`, `Easting` or `x`"},
               {"Y", "The column of the second coordinate: the latitude or the northing.",
                "a usual heading, such as `lat`, `Northing` or `y`"},
               {"CRS",
                "The coordinate reference system of the table's places, such as `EPSG:2193`, or "
                "`mesh` for the mesh's own coordinates.",
                "[found from the table](tables.md#places)"},
               {"Select",
                "The rows to keep, as in `scientificName=Felis catus`. Commas separate several "
                "values, and semicolons several conditions.",
                "all rows"},
               {"Ignore",
                "Columns that are not to be read, whatever their headings suggest, with commas "
                "between them.",
                "none"}});
  return keys;
}

std::vector<SectionRule> core_sections() {
  using enum Key::Quantity;
  return {
      {.kind = "Domain",
       .summary = "The land on which the animals live. Set one of `Mesh`, `Coastline` and `Shape`; "
                  "`Layer` and the keys below it apply only to a `Coastline`.",
       .keys =
           {{"Mesh",
             "A Gmsh `.msh` file, from `skerry mesh` or [from "
             "elsewhere](meshing.md#meshes-from-elsewhere)."},
            {"Coastline",
             "A [GIS file](maps.md) of the coast, which Skerry meshes when it reads the scenario."},
            {"Shape",
             "`rectangle` or `interval`, which start at the origin, or `point`. A point is one "
             "well-mixed place of area 1, and needs no diffusivities."},
            {"Extent", "The width and the height of a rectangle, or the length of an interval.",
             "`1, 1`; on an interval, 1", length},
            {"Cell size",
             "The side of a typical cell of the mesh. With `auto`, Skerry chooses the cells for "
             "the [accuracy](accuracy.md) that is asked for, and makes them smaller where that "
             "helps.",
             "auto", length},
            {"Layer",
             "The layer to read, which must be named if the file has several. `all` takes every "
             "layer or KML folder.",
             "the only one"},
            {"CRS",
             "The coordinate reference system of a file that declares none: a code such as "
             "`EPSG:32742`, WKT or a PROJ string. For a local grid, write `m` or `km`.",
             "the file's own"},
            {"Zone field",
             "A field of the coast's own polygons. Each of its values becomes a zone.", "none"},
            {"Keep largest", "The number of islands to keep, starting with the largest.",
             "all islands"},
            {"Coast size", "A smaller cell size for the shore.", "`Cell size`", length},
            {"Rest", "The name of the zone that holds all the land in no other zone.", "land"},
            {"Select",
             "The features of the file to keep, as `FIELD=VALUE`. Commas separate several values.",
             "all features"},
            {"Island at",
             "Keeps only the island that contains this point. Give `lon, lat`, or on a local grid "
             "the file's x and y.",
             "all islands"},
            {"Zones from",
             "Makes a zone for each value of a field in another file, written `FILE@FIELD` or "
             "`FILE|LAYER@FIELD`. A raster, with no `@`, gives a zone for each class.",
             "none"},
            {"Zone size NAME", "A smaller cell size for the zone NAME.", "`Cell size`", length},
            {"Zone radius NAME",
             "Makes `Zone NAME` the land within this distance of its file's points, lines or "
             "polygons.",
             "none", length},
            {"Raster zone NAME",
             "Makes the zone NAME from the pixels of a raster, written `FILE@VALUES` or "
             "`FILE|BAND@VALUES`. The values are a range such as `200..500` (from 200, and below "
             "500) or `500..`, or classes such as `3,7`.",
             "none"},
            {"Zone NAME",
             "Makes the zone NAME from the polygons of a GIS file. `FILE|LAYER` picks a layer.",
             "none"},
            {"Band NAME", "Makes the zone NAME from the land within this distance of the sea.",
             "none", length}}},
      {.kind = "Model",
       .summary = "The species, and their births, deaths and interactions. A custom model also "
                  "needs either `Transitions` or `Rates`.",
       .keys = {{"Name",
                 "The name of a [built-in model](models.md), or `custom` for [a model of your "
                 "own](scenario.md#model)."},
                {"Species",
                 "The names of a custom model's species or stages, with commas between them."}}},
      {.parent = "Model",
       .kind = "Transitions",
       .summary =
           "States a custom model as the events that happen to one animal. The equations of the "
           "densities follow from them, and so do the events of an individual-based simulation.",
       .symbols = Key{"NAME",
                      "One transition, such as `A -> A + J at b` (a birth), `J -> A at tau` "
                      "(maturing) or `A -> at m` (a death). The rate after `at` is for one animal "
                      "of the species on the left, and may be any formula."}},
      {.parent = "Model",
       .kind = "Rates",
       .summary = "States a custom model as differential equations, in place of `Transitions`. "
                  "Every species needs a rate.",
       .symbols = Key{"SPECIES",
                      "The rate of change of this species' density, apart from movement. It is a "
                      "formula of densities, parameters, place and time."}},
      {.parent = "Model",
       .kind = "Terms",
       .summary =
           "Gives names to parts of a custom model's formulas, so that each is written only once.",
       .symbols = Key{"NAME",
                      "A formula, such as `u / (u + a)`, that the transitions or rates can use by "
                      "this name."}},
      {.kind = "Rasters",
       .summary =
           "Makes rasters, such as grids of habitat or climate, into variables for formulas.",
       .symbols = Key{"NAME",
                      "A raster file, or `FILE|BAND`. It may be followed by `smooth`, by a rule "
                      "such as `by month` if it changes through time, and by `else VALUE` for land "
                      "with no data; see [Rasters](rasters.md#as-a-variable)."}},
      {.kind = "Series",
       .summary =
           "Makes time series, such as rainfall or trapping effort, into variables for formulas.",
       .symbols = Key{"NAME",
                      "A column of a table, as in `weather.csv|rain`. The full form is "
                      "`FILE|SHEET|COLUMN by TIME where COLUMN=VALUE held repeated PERIOD`; see "
                      "[Series](scenario.md#series)."}},
      {.kind = "Parameters",
       .summary = "The values of the model's parameters, and of any that you add. The diffusivity "
                  "of the species `X` is the parameter `d_x`.",
       .symbols = Key{"NAME",
                      "A number, or a formula of place, time and other parameters. A parameter "
                      "that nothing uses is refused as a misspelling."}},
      {.kind = "Zone",
       .name = "NAME",
       .summary = "Gives parameters other values in one zone of the mesh. With `Where`, it also "
                  "defines the zone.",
       .keys = {{"Where",
                 "A condition on place. The zone consists of the cells whose centres meet it, and "
                 "that no earlier `Where` has taken. Automatic cells are fitted to its outline.",
                 "the mesh's zone of this name"}},
       .symbols = Key{"PARAMETER",
                      "The parameter's value in this zone. In a formula such as `K_b / 2`, the "
                      "parameter's own name stands for its value in `Parameters`.",
                      "its value in `Parameters`"}},
      {.kind = "Initial",
       .summary = "The densities at the start of the run.",
       .symbols = Key{"SPECIES",
                      "The initial density of this species. It is a number or a formula, which may "
                      "use the initial densities of other species.",
                      "0"}},
      {.kind = "Chance",
       .summary = "Adds stochastic replicates to a run: an individual-based simulation of some "
                  "species (demographic stochasticity), good and bad `Years` (environmental "
                  "stochasticity), or both. See [Chance](chance.md).",
       .keys =
           {{"Species",
             "The species that are simulated as individuals, with commas between them. The "
             "others stay densities.",
             "those that have `Deaths`"},
            {"Replicates", "The number of replicates, which is at most a million.", "1000"},
            {"Target",
             "The zones that must be clear for a success, with commas between them, or `all`.",
             "[the treated land](chance.md#what-counts-as-a-success)"},
            {"Females",
             "The share of the individuals that are female. Only they give birth, and only while a "
             "male lives on their piece of land.",
             "no sexes"},
            {"Seed", "The seed of the random numbers.", "1"},
            {"Start",
             "`fixed`: the initial number of animals is the total of the initial density. "
             "`poisson`: it is drawn from a Poisson distribution with that mean.",
             "fixed"},
            {"Step",
             "The time step of the replicates. By default it is `Time/Step`, or [a multiple of "
             "it](chance.md#what-is-approximated). Steps also end on each output time and event.",
             "auto", duration},
            {"Map cell",
             "The side of the squares in the replicates' maps, which is at least two cells of "
             "the mesh. By default it is the smallest home range, or a twentieth of the map if "
             "that is less.",
             "auto", length},
            {"From",
             "Until this time, all species are densities. In a fit it is 0 by default. In a run, "
             "the default is the time of the last [known catch](catches.md#known-catches) of "
             "individuals, "
             "or of the state that a fit has found, or else 0.",
             "auto", duration}}},
      {.parent = "Chance",
       .kind = "Deaths",
       .summary = "Divides the net growth rate of individuals into births and deaths. It is needed "
                  "only for a species whose model gives just a net rate.",
       .symbols = Key{"SPECIES",
                      "The natural death rate m of one animal, which may be any formula, also of "
                      "densities. With the net growth rate g, each animal gives birth at the rate "
                      "max(g + m, 0), and dies at the rate max(m, −g).",
                      "as in the model's transitions"}},
      {.parent = "Chance",
       .kind = "Home range",
       .summary = "Spreads each individual over its home range, to give the density that its prey "
                  "and neighbours experience. Except on a point, a species needs one if any rate "
                  "or taxis uses its density.",
       .symbols = Key{"SPECIES",
                      "The standard deviation of a Gaussian home range, along each axis. Keep the "
                      "cells smaller than this.",
                      "", length}},
      {.parent = "Chance",
       .kind = "Years",
       .summary = "Environmental stochasticity: these parameters are drawn afresh for each year "
                  "since the start, whatever the `Unit` of time.",
       .symbols = Key{"PARAMETER",
                      "The parameter's distribution: `normal(m, s)`, `lognormal(m, s)`, "
                      "`uniform(a, b)`, `loguniform(a, b)` or `bernoulli(p)`. For `lognormal`, m "
                      "and s are the mean and the standard deviation of the logarithm."}},
      {.kind = "Unknown",
       .name = "PARAMETER",
       .summary = "Marks a parameter for `skerry fit` to estimate. Its value in `Parameters` is "
                  "the first guess; see [Fitting](fitting.md).",
       .keys = {{"Prior",
                 "The prior distribution: `uniform(a, b)`, `loguniform(a, b)`, `normal(m, s)` or "
                 "`lognormal(m, s)`. For `lognormal`, m and s are the mean and the standard "
                 "deviation of the logarithm."},
                {"Range",
                 "The lower and the upper bound at which the prior is truncated. It is also "
                 "truncated at 0 or 1 if the scenario refuses values beyond them, as for a "
                 "diffusivity or a `Fraction`.",
                 "-inf, inf"}}},
      {.kind = "Observations",
       .name = "NAME",
       .summary = "A table of field data for `skerry fit`, with the observation model that links "
                  "it to the densities. Each of `Value`, `Time`, `Since`, `X` and `Y` may be a "
                  "column or a formula of columns.",
       .keys = with_keys_of_tables(
           {{"File", "The [table](tables.md), with one observation in each row."},
            {"Control",
             "The control whose catches the table records. Its own sites, dates, g0, sigma and "
             "capacity then give the likelihood, in place of `Expected` and `Error`; see "
             "[Learning from catches](catches.md).",
             "none"},
            {"Species", "With a `Control` of several species, the one that the table records.",
             "the only one"},
            {"Site", "With a `Control`, the column of the traps' names.",
             "`trap`, `name`, `station`, `site` or `id`"},
            {"Until",
             "With a `Control`, the time up to which the table is complete. Later rows are not "
             "fitted.",
             "the last of the control's `Checks`, or else the last row", duration},
            {"Variation",
             "The coefficient of variation of a random effect on the catchability of each site or "
             "device. It needs a `Control`, or `poisson` errors, and may be an unknown.",
             "none"},
            {"Device",
             "With a `Variation`, the column that names each row's device. The effect is then that "
             "device's, wherever it stands.",
             "none; each place has its own effect"},
            {"Expected",
             "What the model predicts for a row, as a formula of species, parameters, `t`, the "
             "place and the table's columns. A species stands for its density at the row's place, "
             "or for its total in the row's plot, zone or island."},
            {"Error",
             "The [distribution of an observation](fitting.md#error-distributions): `poisson`, "
             "`negative-binomial(K)`, `normal(S)`, `lognormal(S)`, `binomial(N)`, `presence` or "
             "`first-sighting`."},
            {"Time",
             "The time of each row. It is a number or, if the scenario has a `Start`, a date or a "
             "calendar year.",
             "the column of dates, or else `time`, `year`, `t` or `day`", duration},
            {"Since",
             "The start of each row's period. `Expected` is then a rate, and is integrated from "
             "this time up to `Time`.",
             "none; for `first-sighting`, 0", duration},
            {"Value",
             "The observed value, such as the column `count` or the formula `catch / effort`.",
             "the column `value`, `count` or `individualCount`"},
            {"Zone",
             "The zone that each row covers: a column, or one name for all rows. `all` is all the "
             "land.",
             "the column `zone`"},
            {"Island",
             "The [number of the island](results.md#islands) that each row covers: a column, or "
             "one number for all rows.",
             "the column `island`"},
            {"Plot",
             "The area that each row covers, centred on its place: `circle(RADIUS)`, "
             "`square(SIDE)` or `rectangle(WIDTH, HEIGHT)`. The sizes may be columns.",
             "none", length},
            {"Removes",
             "The species from which each row's catch is taken, just after it is counted. This "
             "makes a [removal model](catches.md#known-catches).",
             "none"},
            {"Removed",
             "With `Removes`, the number of animals caught, as a column or a formula of columns. "
             "Give it if the `Value` is something else, such as a catch per unit effort.",
             "the `Value`"},
            {"Deployments", "For the observations of Camtrap DP, the table of deployments.",
             "`deployments.csv` beside the `File`"}})},
      {.kind = "Posterior",
       .summary =
           "Makes a [forecast](fitting.md#forecasts) with draws of the parameters, usually from "
           "the posterior of a fit. The option `--posterior DIR` is short for this section.",
       .keys = {{"Draws",
                 "A table with a row for each draw and a column for each parameter, such as the "
                 "`draws.csv` of a fit."},
                {"Runs",
                 "The number of runs, each with one draw. Leave it out with `Chance`, where each "
                 "replicate takes one draw.",
                 "one for each draw, up to 200; on a point, up to 1000"},
                {"Except",
                 "Fitted parameters that keep the scenario's own values, with commas between them. "
                 "A parameter that is given with `--set` always keeps that value.",
                 "none"},
                {"State",
                 "If `false`, the run takes only the parameters from a fit, and not the numbers of "
                 "animals and the years that it has found.",
                 "true"},
                {"Select",
                 "The rows to keep, as `COLUMN=VALUE`. Commas separate several values, and "
                 "semicolons several conditions.",
                 "all rows"},
                {"Ignore",
                 "Columns that are not to be read, whatever their headings suggest, with commas "
                 "between them.",
                 "none"},
                {"Column NAME", "The column that holds the draws of the parameter NAME.",
                 "the column NAME"}}},
      {.kind = "Choice",
       .name = "PARAMETER",
       .summary = "Makes a parameter a decision variable, whose values `skerry optimise` chooses. "
                  "Set one of `Range` and `Options`; see [Planning](planning.md).",
       .keys =
           {{"Range", "The lowest and the highest value, as numbers or dates."},
            {"Options", "The separate values that it may take, such as `no, yes` or `0, 20, 50`."},
            {"Pieces",
             "The number of equal parts into which the period is divided. Each part gets values of "
             "its own.",
             "1"},
            {"From", "The start of the period in which the chosen values apply.", "0", duration},
            {"To", "The end of that period.", "the `End`", duration},
            {"By",
             "`land` chooses one value for all the land, and `zone` one for each zone that has no "
             "number of its own for the parameter. `place` chooses a map, and needs a `Range`.",
             "land"},
            {"Spacing",
             "With `By = place`, the spacing of the square lattice between whose points the map is "
             "interpolated bilinearly. By default the land has about 400 points, at least a cell "
             "apart.",
             "auto", length}}},
      {.kind = "Goal",
       .summary = "The objective of `skerry optimise`, and the limits on its cost. Set one of "
                  "`Maximise` and `Minimise`.",
       .keys = {{"Maximise",
                 "The outcome to make as large as possible: a formula of species, parameters, "
                 "place and time, which is integrated over the land. It may instead be "
                 "`eradication(C)`, the probability that no individual of C is left at the `End`."},
                {"Minimise",
                 "The outcome to make as small as possible, written as for `Maximise`."},
                {"When",
                 "`end`: the outcome is taken at the `End`. `throughout`: it is integrated over "
                 "time as well.",
                 "end"},
                {"Spending",
                 "The cost for each km² and unit of time, as a formula of species, parameters, "
                 "place and time. The costs of all controls and fences are added to it.",
                 "0"},
                {"Budget", "The most that the whole plan may cost.", "none"},
                {"Spent",
                 "Money that is already spent, and that no control or fence of the scenario "
                 "accounts for. It is taken off the `Budget`.",
                 "0"},
                {"Yearly budget",
                 "The most that may be spent in each year since the start, with no discounting.",
                 "none"},
                {"Person-days", "The most person-days that the plan may take in all.", "none"},
                {"Discount",
                 "The yearly discount rate: at 0.03, what comes a year later counts 1/1.03 times "
                 "as much. It applies to costs, and to an outcome that is integrated `throughout`.",
                 "0"},
                {"Target",
                 "An outcome to reach, such as a probability of eradication of 0.95. Skerry then "
                 "seeks the cheapest plan that reaches it.",
                 "none"},
                {"Draws",
                 "With a posterior, the number of draws over which the search averages. The search "
                 "takes longer with more of them.",
                 "8; on a point, 32"}}},
      {.kind = "Time",
       .summary = "The length of the run, its calendar and its time steps. A run starts at t = 0.",
       .keys =
           {{"End", "The time at which the run ends. With a `Start`, it may be a date.", "",
             duration},
            {"Step",
             "The longest time step. With `auto`, Skerry chooses it together with automatic cells; "
             "on given cells, or with a `Tolerance`, the steps adapt to that. Steps are shortened "
             "to land on outputs and events, and to follow seasons.",
             "auto", duration},
            {"Tolerance",
             "The relative error that is allowed in each adaptive step. It also sets the accuracy "
             "of the [reactions](methods.md#reaction) within a fixed step.",
             "`auto` with automatic cells; else 1e-4; on a point with `strang`, 1e-10, or 1e-7 "
             "with `Ages`"},
            {"Scheme",
             "The operator splitting: `strang` or `lie`. The latter is first order, and [leaks "
             "through barriers](methods.md#barriers).",
             "strang"},
            {"Start",
             "The date of t = 0, as in `2021-03-15`. It lets keys, formulas and tables use dates.",
             "none"},
            {"Unit",
             "The unit of time: `years`, `months`, `weeks`, `days` or `hours`. Dates, durations "
             "with a unit, and rasters that change through time are converted to it.",
             "years"},
            {"Time zone",
             "The time zone of the `Start`, and of [dates that name none](tables.md#dates), as in "
             "`+12:00`.",
             "that of the first date which names one"}}},
      {.kind = "Accuracy",
       .summary = "How close the results must be to the exact solution of the equations; see "
                  "[Accuracy](accuracy.md).",
       .keys = {{"Error",
                 "The relative error that is allowed in each final total, peak total, and time of "
                 "arrival or extinction. It may be written as `1%`.",
                 "0.01"},
                {"Work limit",
                 "The most work that Skerry chooses for one run, as nodes × steps × densities. The "
                 "default takes about a minute on one core.",
                 "1e9"},
                {"Refine borders",
                 "Whether the cells are halved across the borders between the mesh's zones, where "
                 "densities change fastest.",
                 "true with automatic cells"},
                {"Estimate", "Whether a run on cells that you have given estimates its errors.",
                 "true"}}},
      {.kind = "Output",
       .summary = "Says how often a run records its [results](results.md), and in which formats.",
       .keys = {{"Every", "The time between records.", "about `End`/100", duration},
                {"Frames", "Whether to write the densities of each record as a VTU file.",
                 "true; on a point, false"},
                {"Digits",
                 "The significant digits of the numbers in VTU files, from 4 to 15. At 5, the "
                 "files are half as large.",
                 "all"},
                {"GeoTIFF", "Whether to write each record as a GeoTIFF too.", "false"},
                {"Pixel size",
                 "The side of a pixel in GeoTIFFs. By default it is half a typical cell, with at "
                 "most 2000 pixels across.",
                 "auto", length},
                {"Checkpoint every",
                 "The wall-clock seconds between [checkpoints](running.md#stopping-and-resuming). "
                 "By default they are at least a second apart, and take at most a fiftieth of the "
                 "run's time.",
                 "auto", duration}}},
      {.parent = "Output",
       .kind = "Probe",
       .name = "NAME",
       .summary =
           "Records the densities at one place, or at each point of a table, in `probes.csv`.",
       .keys = with_keys_of_tables(
           {{"At",
             "The place: `lon, lat` on a georeferenced mesh, otherwise `x, y`, or `x` on an "
             "interval."},
            {"Sites", "In place of `At`, a table of points, with a probe at each."},
            {"Name", "The column of the sites' names.",
             "`trap`, `name`, `station`, `site` or `id`"}})},
      {.parent = "Output",
       .kind = "Presence",
       .summary = "Says when a species counts as present, for its times of arrival and extinction.",
       .symbols = Key{"SPECIES",
                      "The species is present in a zone while it has at least this density "
                      "somewhere in the zone.",
                      "[depends on the domain](results.md#arrival-and-extinction)"}},
      {.kind = "Report",
       .summary = "Gives the words for the pages of `skerry report`. It changes no result.",
       .keys = {{"Title", "The heading of a page.", "the name of the folder"},
                {"Currency", "The unit of the costs, such as `EUR` or `NZ$`."}}},
      {.parent = "Report",
       .kind = "Names",
       .summary = "Names the species in the reader's words.",
       .symbols = Key{"SPECIES", "Its name, in the plural, such as `ship rats`.", "the model's"}},
  };
}

}  // namespace skerry::scenario
