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

/** The most that any plan removes of a species, for each animal that there is on average. */
function pressureOn(runs, name) {
  return Math.max(0, ...runs.filter((run) => Object.hasOwn(run.highest, name)).map((run) => {
    const totals = run.totals.values.all[name];
    return managed(run, "removed", name) / (totals.reduce((sum, total) => sum + total, 0) / totals.length) || 0;
  }));
}

/** Whether the plan that leaves the fewest of a pest ends with more of another species than the plan that leaves the most. */
function gainsWithout(runs, name, pest) {
  const sorted = [...runs].sort((a, b) => finalTotal(a, [pest]) - finalTotal(b, [pest]));
  return finalTotal(sorted[0], [name]) > 1.001 * finalTotal(sorted.at(-1), [name]);
}

/**
 * The pests are the species that a control removes, in any of the plans, with the hardest pressed first. One that is taken
 * far more lightly than that, and gains by its removal, is taken by accident.
 */
function pestsOf(runs, allSpecies) {
  const pressure = ({ name }) => pressureOn(runs, name);
  const controlled = allSpecies.filter(({ name }) => runs.some((run) => run.summary.management.some(({ kind, species }) => kind === "control" && species === name)))
    .sort((a, b) => pressure(b) - pressure(a));
  return controlled.filter((species) => !(pressure(species) < pressure(controlled[0]) / 5 && gainsWithout(runs, species.name, controlled[0].name)));
}

/**
 * The species to be saved, or null if the scenario does not show which they are. They are the birds of a built-in model,
 * or else the one species that is no pest, provided that it gains when they fall.
 */
function nativesOf(runs, allSpecies, pests) {
  const others = allSpecies.filter((species) => !pests.includes(species));
  const birds = others.filter(({ meaning }) => meaning.endsWith("birds"));
  if (birds.length > 0) return { word: "birds", names: birds.map(({ name }) => name) };
  if (others.length !== 1 || pests.length === 0) return null;
  return gainsWithout(runs, others[0].name, pests[0].name) ? { word: others[0].meaning, names: [others[0].name] } : null;
}

/** Which plan ends with the fewest of one species, and which with the most. */
function extremesSentence(runs, species, isPest) {
  const totalOf = (run) => finalTotal(run, [species.name]);
  const sorted = [...runs].sort((a, b) => totalOf(a) - totalOf(b));
  const [fewest, most] = [sorted[0], sorted.at(-1)];
  const [low, high] = [fewest, most].map((run) => amount(totalOf(run), totalOf(run) < 1 ? 1 : 3));
  if (low === high) return `Every plan ends with ${low} ${species.meaning}.`;
  return isPest ? `“${fewest.name}” leaves the fewest ${species.meaning}: ${low}, against ${high} under “${most.name}”.`
    : `“${most.name}” ends with the most ${species.meaning}: ${high}, against ${low} under “${fewest.name}”.`;
}

/** The middle 90% of what a plan saves, replicate by replicate: plans share their draws and their years. */
function savedRange(run, first, names) {
  if (![run, first].every((plan) => names.every((name) => plan.chance?.ends[name]))) return "–";
  const total = (plan, k) => names.reduce((sum, name) => sum + plan.chance.ends[name][k], 0);
  const count = Math.min(...[run, first].map((plan) => plan.chance.ends[names[0]].length));
  const gains = Array.from({ length: count }, (_, k) => total(run, k) - total(first, k)).sort((a, b) => a - b);
  return `${signed(gains[Math.floor(0.05 * count)])} to ${signed(gains[Math.ceil(0.95 * count) - 1])}`;
}

function savingSentences(runs, { word, names }, saved) {
  const best = saved.indexOf(Math.max(...saved));
  const first = finalTotal(runs[0], names);
  return [best === 0 ? `No plan ends with more ${word} than “${runs[0].name}”, which has ${amount(first)}.`
    : `“${runs[best].name}” saves the most ${word}: ${amount(saved[best])} more than “${runs[0].name}”, which ends with ${amount(first)}.`,
  ...runs.filter((run, k) => saved[k] < -0.01 * first).map((run) => `“${run.name}” ends with fewer ${word} than “${runs[0].name}”.`)];
}

function showVerdict(runs, allSpecies) {
  const pests = pestsOf(runs, allSpecies);
  const natives = nativesOf(runs, allSpecies, pests);
  const saved = natives && runs.map((run) => finalTotal(run, natives.names) - finalTotal(runs[0], natives.names));
  const costs = runs.map((run) => managed(run, "cost"));
  const sentences = [...(natives ? savingSentences(runs, natives, saved) : []), ...pests.map((species) => extremesSentence(runs, species, true)),
    ...(natives ? [] : allSpecies.filter((species) => !pests.includes(species)).map((species) => extremesSentence(runs, species, false)))];
  const parent = section("Outcome", ...sentences.map((sentence) => paragraph(sentence)));
  if (runs.some((run) => run.chance)) parent.append(paragraph("Where a plan has replicates, these are their means. The maps below are without chance.", "soft"));
  if (new Set(runs.map((run) => run.summary.end)).size > 1) parent.append(paragraph("These runs end at different times.", "warning"));
  runs.forEach((run) => run.summary.warnings.forEach((text) => parent.append(paragraph(`${run.name}: ${text}`, "warning"))));

  const culled = allSpecies.filter(({ name }) => runs.some((run) => managed(run, "removed", name) > 0));
  const row = (label, cell) => [label, ...runs.map(cell)];
  const capital = (text) => text[0].toUpperCase() + text.slice(1);
  const extraCost = (k) => costs[k] - costs[0];
  parent.append(element("div", { className: "wide" }, table(["Plan", ...runs.map((run) => run.name)], [
    ...(natives ? [row(`${natives.word === "birds" ? capital(natives.word) : natives.word} saved`, (run, k) => (k === 0 ? "–" : signed(saved[k])))] : []),
    ...(natives && runs[0].chance ? [row("In 90% of the replicates", (run, k) => (k === 0 ? "–" : savedRange(run, runs[0], natives.names)))] : []),
    ...allSpecies.map((species) => row(`${speciesTitle(species)} at the end`, (run) =>
      (isExtinct(run, species.name) ? "extinct" : finalText(run, species.name)))),
    ...culled.map((species) => row(`${speciesTitle(species)} removed`, (run) => amount(managed(run, "removed", species.name)))),
    row("Cost", (run, k) => amount(costs[k])),
    ...(natives ? [row("Cost for each one saved", (run, k) => amount(extraCost(k) > 0 && saved[k] >= 1 ? extraCost(k) / saved[k] : null))] : []),
  ])));

  const add = panels(parent);
  const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
  const ticks = { maxTicksLimit: 5, maxRotation: 0, callback: (value) => compact.format(value) };
  const bars = (caption, data) => chart(add(caption), [{ data, backgroundColor: runs.map((run, k) => colour(k)), maxBarThickness: 34 }],
    axis("", { ticks }), { grid: { display: false } }, { type: "bar", indexAxis: "y", labels: runs.map((run) => run.name) });
  if (natives) bars(`Saved ${natives.word}, against “${runs[0].name}”`, saved);
  if (!natives) pests.forEach((species) => bars(`${speciesTitle(species)} left`, runs.map((run) => finalTotal(run, [species.name]))));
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
  parent.firstChild.after(timeControls(longest.pictures.times, commonCalendar(runs.map((run) => run.summary)), (time, useRoot) => {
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
  showChancesCompared(runs, pestsOf(runs, allSpecies));
  showVerdict(runs, allSpecies);
  const add = panels(section("Totals"));
  for (const species of allSpecies) {
    const curves = runs.flatMap((run, k) => Object.hasOwn(run.highest, species.name)
      ? (run.chance ? totalCurves(run, species.name, run.name, k)
        : [curve(run.name, run.totals.times, run.totals.values.all[species.name], k, { borderDash: DASHES[k % DASHES.length] })]) : []);
    chart(add(speciesTitle(species)), curves, timeAxis(commonCalendar(runs.map((run) => run.summary))), axis("total", { beginAtZero: true }));
  }
  await showPicturesSideBySide(runs, allSpecies);
  showDifferences(runs);
}
