// The page that sets several plans side by side. The first is the one that the others are held against.

function finalTotal(run, names) {
  const totals = run.totals.values.all;
  return names.reduce((sum, name) => sum + (Object.hasOwn(totals, name) ? run.chance?.totals[name].mean ?? totals[name].at(-1) : 0), 0);
}

function finalText(run, name) {
  const figure = !run.chance && verified(run, "final_total", name, "all");
  return figure ? withError(figure) : amount(finalTotal(run, [name]));
}

function managed(run, key, species) {
  if (run.chance && key === "cost") return run.chance.cost.mean;
  const amountOf = (action) => (run.chance && action.kind === "control" ? run.chance.removed[action.name].mean : action[key] ?? 0);
  return run.summary.management.reduce((sum, action) => sum + (!species || action.species === species ? amountOf(action) : 0), 0);
}

function isExtinct(run, name) {
  if (run.chance) return run.chance.totals[name]?.mean === 0;
  return run.summary.extinctions.some(({ species, zone }) => species === name && zone === "all");
}

function signed(value) {
  return (value > 0 ? "+" : "") + amount(value);
}

/** The species to be saved: the birds of a built-in model, or else the first. */
function natives(allSpecies) {
  const birds = allSpecies.filter(({ meaning }) => meaning.endsWith("birds"));
  return birds.length ? { word: "birds", names: birds.map(({ name }) => name) } : { word: allSpecies[0].meaning, names: [allSpecies[0].name] };
}

/** The middle 90% of what a plan saves, replicate by replicate: plans share their draws and their years. */
function savedRange(run, first, names) {
  if (![run, first].every((plan) => names.every((name) => plan.chance?.ends[name]))) return "–";
  const total = (plan, k) => names.reduce((sum, name) => sum + plan.chance.ends[name][k], 0);
  const count = Math.min(...[run, first].map((plan) => plan.chance.ends[names[0]].length));
  const gains = Array.from({ length: count }, (_, k) => total(run, k) - total(first, k)).sort((a, b) => a - b);
  return `${signed(gains[Math.floor(0.05 * count)])} to ${signed(gains[Math.ceil(0.95 * count) - 1])}`;
}

function showVerdict(runs, allSpecies) {
  const { word, names } = natives(allSpecies);
  const saved = runs.map((run) => finalTotal(run, names) - finalTotal(runs[0], names));
  const costs = runs.map((run) => managed(run, "cost"));
  const best = saved.indexOf(Math.max(...saved));
  const parent = section("Outcome", paragraph(best === 0
    ? `No plan ends with more ${word} than “${runs[0].name}”, which has ${amount(finalTotal(runs[0], names))}.`
    : `“${runs[best].name}” saves the most ${word}: ${amount(saved[best])} more than “${runs[0].name}”, which ends with ${amount(finalTotal(runs[0], names))}.`));
  runs.filter((run, k) => saved[k] < -0.01 * finalTotal(runs[0], names)).forEach((run) =>
    parent.append(paragraph(`“${run.name}” ends with fewer ${word} than “${runs[0].name}”.`)));
  if (runs.some((run) => run.chance)) parent.append(paragraph("Where a plan has replicates, these are their means. The maps below are without chance.", "soft"));
  if (new Set(runs.map((run) => run.summary.end)).size > 1) parent.append(paragraph("These runs end at different times.", "warning"));
  runs.forEach((run) => run.summary.warnings.forEach((text) => parent.append(paragraph(`${run.name}: ${text}`, "warning"))));

  const culled = allSpecies.filter(({ name }) => runs.some((run) => managed(run, "removed", name) > 0));
  const row = (label, cell) => [label, ...runs.map(cell)];
  const capital = (text) => text[0].toUpperCase() + text.slice(1);
  const extraCost = (k) => costs[k] - costs[0];
  parent.append(element("div", { className: "wide" }, table(["Plan", ...runs.map((run) => run.name)], [
    row(`${word === "birds" ? capital(word) : word} saved`, (run, k) => (k === 0 ? "–" : signed(saved[k]))),
    ...(runs[0].chance ? [row("In 90% of the replicates", (run, k) => (k === 0 ? "–" : savedRange(run, runs[0], names)))] : []),
    ...allSpecies.map((species) => row(`${speciesTitle(species)} at the end`, (run) =>
      (isExtinct(run, species.name) ? "extinct" : finalText(run, species.name)))),
    ...culled.map((species) => row(`${speciesTitle(species)} removed`, (run) => amount(managed(run, "removed", species.name)))),
    row("Cost", (run, k) => amount(costs[k])),
    row("Cost for each one saved", (run, k) => amount(extraCost(k) > 0 && saved[k] >= 1 ? extraCost(k) / saved[k] : null)),
  ])));

  const add = panels(parent);
  const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
  const ticks = { maxTicksLimit: 5, maxRotation: 0, callback: (value) => compact.format(value) };
  const bars = (caption, data) => chart(add(caption), [{ data, backgroundColor: runs.map((run, k) => colour(k)), maxBarThickness: 34 }],
    axis("", { ticks }), { grid: { display: false } }, { type: "bar", indexAxis: "y", labels: runs.map((run) => run.name) });
  bars(`Saved ${word}, against “${runs[0].name}”`, saved);
  bars("Animals removed", runs.map((run) => managed(run, "removed")));
  if (costs.some((cost) => cost > 0)) bars("Cost", costs);
}

async function showPicturesSideBySide(runs, allSpecies) {
  const pictured = runs.filter((run) => run.pictures);
  if (pictured.length === 0) return;
  const mapped = pictured.filter((run) => run.pictures.kind === "map");
  const parent = section(mapped.length ? "Maps" : "Space and time");
  const drawers = [];
  for (const species of allSpecies) {
    const having = pictured.filter((run) => Object.hasOwn(run.highest, species.name));
    const scaleTop = Math.max(...having.map((run) => run.highest[species.name]));
    parent.append(element("h3", {}, speciesTitle(species)));
    const add = panels(parent, 220);
    for (const run of having) {
      const draw = await (mapped.includes(run) ? densityMap : spaceTimePlot)(add(run.name), run, species.name, scaleTop);
      if (draw) drawers.push(draw);
    }
  }
  if (mapped.length === 0) return;
  const longest = mapped.reduce((a, b) => (b.summary.end > a.summary.end ? b : a));
  parent.firstChild.after(timeControls(longest.pictures.times, units(longest.summary).time, (time, useRoot) => {
    drawers.forEach((draw) => draw(time, useRoot));
  }));
  parent.append(paragraph(MAP_NOTE, "soft"));
}

function showDifferences(runs) {
  const settings = runs.map((run) => new Map(run.settings.map(([part, key, value]) => [`${part} / ${key}`, value])));
  const rows = [...new Set(settings.flatMap((map) => [...map.keys()]))].map((key) => [key, ...settings.map((map) => map.get(key) ?? "–")]);
  const differing = rows.filter((cells) => new Set(cells.slice(1)).size > 1);
  section("Where the plans differ", element("div", { className: "wide" }, table(["Setting", ...runs.map((run) => run.name)], differing)));
  showSettings("Parameters that they share", runs[0].settings.filter(([part, key]) => !differing.some((cells) => cells[0] === `${part} / ${key}`)));
}

async function showComparison(runs) {
  const allSpecies = [...new Map(runs.flatMap((run) => run.summary.species).map((species) => [species.name, species])).values()];
  heading(`${runs.length} plans compared`, describeRun(runs[0].summary));
  showChancesCompared(runs);
  showVerdict(runs, allSpecies);
  const add = panels(section("Totals"));
  for (const species of allSpecies) {
    const curves = runs.flatMap((run, k) => Object.hasOwn(run.highest, species.name)
      ? (run.chance ? totalCurves(run, species.name, run.name, k)
        : [curve(run.name, run.totals.times, run.totals.values.all[species.name], k, { borderDash: DASHES[k % DASHES.length] })]) : []);
    chart(add(speciesTitle(species)), curves, axis(units(runs[0].summary).time, { min: 0 }), axis("total", { beginAtZero: true }));
  }
  await showPicturesSideBySide(runs, allSpecies);
  showDifferences(runs);
}
