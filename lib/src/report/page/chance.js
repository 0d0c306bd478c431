// What the replicates add to the page of a run, of a comparison and of a sweep.

const MOST_ISLAND_ROWS = 12;
const FAILURES = {
  gap: "Survivors in a gap",
  avoidance: "Animals that avoid the method",
  early_stop: "Stopping too soon",
  no_bait: "Bait that ran out",
  reinvasion: "Reinvasion",
  luck: "Animals that were exposed, and escaped by luck",
};

/** Never rounded to 0 or 100, and never with a row of zeros. */
function perCent(chance) {
  const margin = 100 * Math.min(chance, 1 - chance);
  if (margin > 0 && margin < 0.1 - 1e-9) return chance < 0.5 ? "under 0.1%" : "over 99.9%";
  return (100 * chance).toFixed(margin === 0 ? 0 : 1) + "%";
}

/** One entry for each lineage of individuals. */
function lineagesOf(run) {
  return [...new Map((run.chance?.eradication ?? []).map((entry) => [entry.lineage, entry])).values()];
}

function lineageTitle(run, lineage) {
  return lineage.split("+").map((name) => speciesTitle(run.summary.species.find((species) => species.name === name))).join(" and ");
}

/** A curve within a pale band. */
function banded(label, times, [low, middle, high], index) {
  const edge = { borderWidth: 0, backgroundColor: colour(index) + "38" };
  return [curve(label, times, middle, index), curve("", times, low, index, edge), curve("", times, high, index, { ...edge, fill: "-1" })];
}

function chanceAxis(title) {
  const scale = axis(title, { min: 0, max: 1 });
  scale.ticks.callback = (value) => `${Math.round(100 * value)}%`;
  return scale;
}

function absenceCurves(run, lineage, label, index) {
  const { time, low, probability, high } = run.chance.absence[lineage];
  return banded(label, time, [low, probability, high], index);
}

function totalCurves(run, name, label, index) {
  const { time, q05, q50, q95 } = run.chance.bands[name];
  return banded(label, time, [q05, q50, q95], index);
}

function withRange({ q05, q50, q95 }, text = amount) {
  return text(q05) === text(q95) ? text(q50) : `${text(q50)} (${text(q05)} to ${text(q95)})`;
}

/** How the replicates of one lineage end, or nothing if it has no control. */
function outcomesTable(entry) {
  if (!entry.failures) return [];
  const reasons = Object.entries(entry.failures).filter(([, share]) => share > 0).sort((a, b) => b[1] - a[1]);
  const rows = [["None is left", entry.probability, 2], ...reasons.map(([reason, share]) => [FAILURES[reason], share, 5])];
  const outcomes = table(null, rows.map(([label, share, index]) => {
    const bar = element("i", { className: "bar" });
    Object.assign(bar.style, { width: `${100 * share}%`, background: colour(index) });
    return [label, perCent(share), bar];
  }));
  outcomes.className = "outcomes";
  return [outcomes];
}

/** Rows for the controls that a rule may stop. */
function stoppingRows(run) {
  return (run.chance.controls ?? []).filter((control) => control.ended).flatMap((control) => [
    [`“${control.name}” ends`, withRange(control.ended, (time) => timeText(run.summary, time, 3))],
    ...("stopped_too_soon" in control ? [[`${lineageTitle(run, control.species)} are left when it stops`, perCent(control.stopped_too_soon)]] : [])]);
}

async function showChanceMaps(run) {
  const { pictures, map_cell: side, time: end } = run.chance;
  const { length } = units(run.summary);
  const parent = section("Where the animals are");
  for (const { lineage } of lineagesOf(run)) {
    const earlier = Object.keys(pictures.maps).filter((name) => name.startsWith(`occupancy_${lineage}_at_`))
      .map((name) => [name, Number(name.split("_at_").at(-1))]).filter(([, when]) => when > 0).sort((a, b) => a[1] - b[1]);
    const occupancy = [...earlier, ["occupancy_" + lineage, end]];
    parent.append(element("h3", {}, lineageTitle(run, lineage)));
    const add = panels(parent, 210);
    const draw = async (name, caption, top, unit) => add(caption, await stillMap(run.summary, pictures, name, top), colourBar(0, 100 * top, unit));
    const topOf = (name) => pictures.maps[name].highest || 1;
    for (const [name, when] of occupancy) await draw(name, `Occupied ${run.summary.dates ? "on" : "at"} ${timeText(run.summary, when)}`, topOf(name), "% of the replicates");
    const { highest } = pictures.maps["last_" + lineage];
    if (highest > 0) await draw("last_" + lineage, "The last survivor", highest, "% of the eradications");
  }
  parent.append(paragraph(`By squares of side ${amount(side)} ${length}`.trim() + ", which shores and fences part. A square with less land has less of a chance. Grey is never, and each map has its own scale.", "soft"));
}

async function showForecastMaps(run) {
  const { pictures, map_cell: side } = run.chance;
  const parent = section("Where they will be");
  for (const species of run.summary.species) {
    parent.append(element("h3", {}, speciesTitle(species)));
    const add = panels(parent, 210);
    const top = pictures.maps["q95_" + species.name].highest;
    for (const [prefix, caption] of [["q05_", "Low (5%)"], ["q50_", "Median"], ["q95_", "High (95%)"]]) {
      add(caption, await stillMap(run.summary, pictures, prefix + species.name, top), colourBar(0, top, units(run.summary).density));
    }
  }
  parent.append(paragraph(`At the end, by squares of side ${amount(side)} ${units(run.summary).length}`.trim() + ". Each square has its own quantiles, so the maps do not add up to those of the total.", "soft"));
}

async function showChance(run) {
  const parent = section(lineagesOf(run).length > 0 ? "The chance" : "The forecast", ...run.chance_sentences.map((text, k) => paragraph(text, k === 0 ? "lead" : "")),
    ...run.summary.warnings.map((text) => paragraph(text, "warning")));
  parent.append(...lineagesOf(run).flatMap(outcomesTable));
  const add = panels(parent);
  for (const { lineage } of lineagesOf(run)) {
    chart(add(`${lineageTitle(run, lineage)}: none left`), absenceCurves(run, lineage, "", 2), timeAxis(run.summary), chanceAxis("chance"));
  }
  for (const species of run.summary.species) {
    const plain = curve(run.chance.posterior ? "best fit" : "without chance", run.totals.times, run.totals.values.all[species.name], 1, { borderDash: DASHES[1] });
    chart(add(speciesTitle(species)), [...totalCurves(run, species.name, "median", 0), plain], timeAxis(run.summary), axis("total", { beginAtZero: true }));
  }
  parent.append(paragraph("The band round a total holds 90% of the replicates." + (lineagesOf(run).length > 0 ? " That round a chance is its 95% interval." : ""), "soft"),
    element("div", { className: "wide" }, table(["At the end", "Median (5% to 95%)"], [
      ...run.summary.species.map((species) => [speciesTitle(species), withRange(run.chance.totals[species.name])]),
      ...Object.entries(run.chance.removed).map(([name, removed]) => [`Removed by “${name}”`, withRange(removed)]),
      ...stoppingRows(run),
      ...(run.chance.cost.mean > 0 ? [["Cost", withRange(run.chance.cost, (cost) => money(run.summary, cost))]] : []),
      ...(run.chance.person_days?.mean > 0 ? [["Person-days", withRange(run.chance.person_days)]] : [])])));
  const islands = lineagesOf(run)[0]?.islands?.slice(0, MOST_ISLAND_ROWS);
  if (islands) {
    parent.append(element("div", { className: "wide" }, table(["The largest islands", "Area", ...lineagesOf(run).map(({ lineage }) => `${lineageTitle(run, lineage)}: none left`)],
      islands.map(({ island, name, area }, k) => [name || String(island), amount(area), ...lineagesOf(run).map((entry) => perCent(entry.islands[k].probability))]))));
  }
  if (run.chance.pictures && lineagesOf(run).length > 0) await showChanceMaps(run);
  if (run.chance.pictures && run.chance.posterior) await showForecastMaps(run);
}

/** The difference in the chance of success, and its 95% margin. Replicates with one seed are pairs. */
function gainOver(run, first, lineage) {
  const [own, other] = [run, first].map((plan) => [...plan.chance.successes[lineage]].map(Number));
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const variance = (values) => (mean(values.map((value) => value ** 2)) - mean(values) ** 2) / values.length;
  const arePaired = run.chance.seed === first.chance.seed && own.length === other.length;
  const error = Math.sqrt(arePaired ? variance(own.map((value, k) => value - other[k])) : variance(own) + variance(other));
  // With no disagreement seen, three in so many replicates may still be expected.
  return [mean(own) - mean(other), Math.max(1.96 * error, 3 / Math.min(own.length, other.length))];
}

function compareChances(runs, lineage, isPest, parent) {
  const entryOf = (run) => lineagesOf(run).find((entry) => entry.lineage === lineage);
  const plans = runs.filter(entryOf);
  const title = lineageTitle(plans[0], lineage);
  const chance = (run) => entryOf(run).probability;
  const cost = (run) => run.chance.cost.mean;
  const sorted = [...plans].sort((a, b) => chance(b) - chance(a) || cost(a) - cost(b));
  const [highest, lowest] = [sorted[0], sorted.at(-1)];
  const forPest = chance(highest) === 0 ? "no plan removes them all, in any replicate"
    : `“${highest.name}” has the best chance of leaving none, ${perCent(chance(highest))}${cost(highest) > 0 ? `, at a cost of ${amount(cost(highest))}` : ""}`;
  const forOther = chance(highest) === chance(lowest) ? `the chance that they die out is ${perCent(chance(lowest))} under every plan`
    : `the chance that they die out is lowest under “${lowest.name}”, ${perCent(chance(lowest))}, and highest under “${highest.name}”, ${perCent(chance(highest))}`;
  parent.append(paragraph(`${title}: ${isPest ? forPest : forOther}.`, "lead"));
  const row = (label, cell) => [label, ...plans.map(cell)];
  parent.append(element("div", { className: "wide" }, table(["Plan", ...plans.map((run) => run.name)], [
    row("Chance that none is left", (run) => perCent(chance(run))),
    row("Its 95% interval", (run) => entryOf(run).interval.map(perCent).join(" to ")),
    ...(plans.some((run) => entryOf(run).if_animals_vary) ? [row("With a Variation of 0.5", (run) => (entryOf(run).if_animals_vary ? perCent(entryOf(run).if_animals_vary.probability) : "–"))] : []),
    row(`Points ${isPest ? "gained over" : "above"} “${plans[0].name}”`, (run, k) => {
      const [gain, margin] = gainOver(run, plans[0], lineage);
      return k === 0 ? "–" : `${signed(100 * gain)} ± ${amount(100 * margin, 2)}`;
    }),
    row("Gone in half of the replicates by", (run) => timeText(run.summary, entryOf(run).time_to_eradication.q50, 3)),
    row("Mean cost", (run) => money(run.summary, cost(run))),
  ])));
  const add = panels(parent);
  chart(add("The chance through time"), plans.flatMap((run) => absenceCurves(run, lineage, run.name, runs.indexOf(run))), timeAxis(commonCalendar(plans.map((run) => run.summary))), chanceAxis("none left"));
  if (!plans.some((run) => cost(run) > 0)) return;
  chart(add("The chance against the cost"), plans.flatMap((run) => [
    { ...dots(run.name, [cost(run)], [chance(run)], runs.indexOf(run), 6), clip: false },
    curve("", [cost(run), cost(run)], entryOf(run).interval, runs.indexOf(run))]), axis("mean cost", { beginAtZero: true }), chanceAxis("none left at the end"));
}

function showChancesCompared(runs, pests) {
  const lineages = new Set(runs.flatMap(lineagesOf).map(({ lineage }) => lineage));
  if (lineages.size === 0) return;
  const parent = section("The chance");
  lineages.forEach((lineage) => compareChances(runs, lineage, pests.some(({ name }) => lineage.split("+").includes(name)), parent));
  runs.filter((run) => !run.chance).forEach((run) => parent.append(paragraph(`“${run.name}” has no replicates, and is left out here.`, "soft")));
}

function showSweptChances(sweep, runs, axes) {
  const isWhole = (species) => sweep.settings.some(([part, key, value]) => (part === "Deaths" && key === species.name)
    || (part === "Chance" && key === "Species" && value.split(/\s*,\s*/).includes(species.name)));
  if (!sweep.species.some(isWhole)) return;
  const add = panels(section("The chance that none is left"));
  for (const species of sweep.species.filter(isWhole)) {
    for (const along of axes.slice(0, 9)) {
      const marks = (label, index, chanceOf) => ({ ...dots(label, runs.map((run) => along.place(run)), runs.map((run) => chanceOf(run.of.get(species.name) ?? {}) ?? null), index, 4), clip: false });
      const sets = [marks("as given", 2, (row) => row.eradication ?? row.absent), marks("with a Variation of 0.5", 5, (row) => row.eradication_if_animals_vary)];
      chart(add(`${speciesTitle(species)} and ${along.name}`), sets.filter((set) => set.data.some(({ y }) => y !== null)), along.scale(), chanceAxis("at the end"));
    }
  }
}
