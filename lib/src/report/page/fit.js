// The page of a fit.

const MOST_SERIES = 6;
const MOST_DOTS = 4000;

/** The rows of a table of columns, as objects. */
function rowsOf(columns) {
  const names = Object.keys(columns);
  return names.length === 0 ? [] : columns[names[0]].map((_, k) => Object.fromEntries(names.map((name) => [name, columns[name][k]])));
}

function grouped(rows, key) {
  const groups = new Map();
  for (const row of rows) {
    if (!groups.has(row[key])) groups.set(row[key], []);
    groups.get(row[key]).push(row);
  }
  return groups;
}

function plucked(rows, key) {
  return rows.map((row) => row[key]);
}

/** Enough digits to show an error of this size. */
function toPrecisionOf(value, error) {
  const digits = error > 0 && value ? Math.ceil(Math.log10(Math.abs(value) / error)) + 2 : 3;
  return amount(value, Math.min(Math.max(digits, 3), 9));
}

const TESTS = {
  scatter: "The rows scatter no more than they should",
  periods: "No time is high or low as a whole",
  sequence: "No long stretch is high or low",
  sites: "No site is high or low as a whole",
  neighbours: "Neighbouring sites are not high or low together",
  forecast: "The earlier rows foretell the later ones",
};

function fittedTotal(fit, name, label, index) {
  const { time, q05, q50, q95 } = fit.totals[name];
  return fit.trusted === false ? [curve(label, time, q50, index)] : banded(label, time, [q05, q50, q95], index);
}

async function addMapOfLeft(add, fit, name, caption, top = fit.pictures?.maps["left_" + name]?.highest) {
  if (top > 0) add(caption, await stillMap(fit, fit.pictures, "left_" + name, top), colourBar(0, top, units(fit).density));
}

async function showHeadline(fit) {
  if (!fit.headline?.length) return;
  const parent = section(fit.left ? "How many are left" : "Read this first",
    ...fit.headline.map((text, k) => paragraph(text, k === 0 && !fit.trusted ? "warning" : "lead")));
  const add = panels(parent);
  for (const { species } of fit.left ?? []) {
    chart(add(`The number of ${species}`), fittedTotal(fit, species, "", 0), timeAxis(fit, {}), axis("total", { beginAtZero: true }));
    await addMapOfLeft(add, fit, species, `Where the remaining ${species} probably are`);
  }
  if (fit.left && fit.trusted) parent.append(paragraph("The band is a 90% interval.", "soft"));
}

function forecastSentence(fit, test) {
  return `From the rows up to ${timeText(fit, test.since)}, the ${test.rows} later row(s)${test.observations ? ` of “${test.observations}”` : ""} ` +
    `were forecast to add up to ${withRange(test)}. They came to ${amount(test.observed)}.`;
}

function showTests(fit) {
  if (!fit.tests?.length) return;
  section("The fit's tests of itself", ...fit.tests.filter((test) => test.test === "forecast").map((test) => paragraph(forecastSentence(fit, test))),
    element("div", { className: "wide" }, table(["Test", "Observations", "p", "Result"],
      fit.tests.map((test) => [TESTS[test.test], test.observations, test.p < 0.001 ? "under 0.001" : test.p.toFixed(3), test.passed ? "passed" : "failed"]))));
}

function showEstimates(fit) {
  const entries = fit.order.map((name) => [name, fit.unknowns[name]]);
  const hasDraws = fit.draws > 0;
  const text = (entry, key) => toPrecisionOf(entry[key], entry.sd ?? entry.se);
  const known = entries.filter(([name, entry]) => !entry.uninformed && !entry.on_bound && !fit.inseparable.flat().includes(name));
  const told = known.slice(0, 4).map(([name, entry]) => `${name} is about ${text(entry, hasDraws ? "q50" : "best")}` +
    (fit.trusted === false ? "" : hasDraws ? ` (${text(entry, "q025")} to ${text(entry, "q975")})` : ` ± ${amount(entry.se, 2)}`));
  section("What the data say",
    paragraph(`The data determine ${known.length} of ${entries.length} unknown(s)${told.length ? ": " + told.join("; ") : ""}.`, "lead"),
    ...fit.warnings.map((warning) => paragraph(warning, "warning")),
    element("div", { className: "wide" }, table(
      ["Unknown", "Best", "Standard error", ...(hasDraws ? ["Mean", "Deviation", "95% interval", "Effective draws", "R-hat"] : [])],
      entries.map(([name, entry]) => [name, text(entry, "best"), entry.on_bound ? "on its bound" : amount(entry.se, 2), ...(hasDraws
        ? [text(entry, "mean"), amount(entry.sd, 2), `${text(entry, "q025")} to ${text(entry, "q975")}`, amount(entry.ess), entry.rhat?.toFixed(3) ?? "–"] : [])]))),
    paragraph(`The log-likelihood is ${fit.log_likelihood.toFixed(2)}, and the AIC ${fit.aic.toFixed(2)}. ${fit.starts_at_best} of ${fit.starts} start(s) found this fit.`, "soft"));
}

function observedDots(xs, rows) {
  return { ...dots("observed", xs, plucked(rows, "value"), 5, rows.length > 200 ? 1.5 : 3), order: -1 };
}

/** Rows in their order along `key`, over both bands. */
function overBands(rows, key) {
  const sorted = [...rows].sort((a, b) => a[key] - b[key]);
  const xs = plucked(sorted, key);
  const band = (...keys) => banded("fitted", xs, keys.map((name) => plucked(sorted, name)), 0);
  return [observedDots(xs, sorted), ...band("low", "expected", "high"), ...(sorted[0].q05 === null ? [] : band("q05", "expected", "q95").slice(1))];
}

/** Many sites are summed for each time; their own rows are set against what was expected. */
function showRows(add, rows, fit) {
  const sites = grouped(rows, "site");
  const isSeries = (own) => own.length > 2 && grouped(own, "time").size === own.length;
  if (sites.size <= MOST_SERIES && [...sites.values()].every(isSeries)) {
    for (const [site, own] of sites) {
      const title = own[0].x !== null ? `Site ${site}` : own[0].zone !== "all" && sites.size > 1 ? own[0].zone : sites.size > 1 ? `Region ${site}` : "Data and fit";
      chart(add(title), overBands(own, "time"), timeAxis(fit, {}), axis("value"));
    }
    return;
  }
  chart(add("Observed against expected"), overBands(rows, "expected"), axis("expected"), axis("observed"));
  const times = [...grouped(rows, "time")].sort((a, b) => a[0] - b[0]);
  if (times.length < 2 || times.length > rows.length / 3) return;
  const means = (key) => times.map(([, own]) => own.reduce((sum, row) => sum + row[key], 0) / own.length);
  const xs = times.map(([time]) => time);
  chart(add("The mean of all sites"), [dots("observed", xs, means("value"), 5, 3), curve("fitted", xs, means("expected"), 0)], timeAxis(fit, {}), axis("value", { beginAtZero: true }));
}

async function showResidualMap(add, fit, rows) {
  const { pictures } = fit;
  const view = new MapView({ pictures, summary: fit });
  const levels = await unpack(Object.values(pictures.maps)[0].levels, pictures.columns * pictures.rows);
  view.draw([levels(), (level) => (level === 0 ? null : EMPTY_LAND)]);
  for (const own of grouped(rows, "site").values()) {
    // The sum of n residuals scatters by the root of n.
    const score = own.reduce((sum, row) => sum + row.residual, 0) / Math.sqrt(own.length);
    view.mark(own[0].x, own[0].y, 0.1 + 0.17 * Math.min(Math.abs(score), 4), colour(score > 0 ? 5 : 0) + "c0");
  }
  add("Residuals by site", view.canvas, keys([["more than expected", colour(5)], ["fewer", colour(0)]]));
}

async function showData(fit) {
  const parent = section("The data and the fit");
  for (const [name, all] of grouped(rowsOf(fit.residuals), "observations")) {
    const rows = all.filter((row, k) => k % Math.ceil(all.length / MOST_DOTS) === 0);
    if (name !== "") parent.append(element("h3", {}, name));
    const add = panels(parent);
    showRows(add, rows, fit);
    const residuals = (key) => [dots("", plucked(rows, key), plucked(rows, "residual"), 0, rows.length > 200 ? 1.5 : 3)];
    const scale = () => axis("residual", { suggestedMin: -3, suggestedMax: 3 });
    chart(add("Residuals in time"), residuals("time"), timeAxis(fit, {}), scale());
    const placed = rows.filter((row) => row.x !== null);
    if (placed.length > 0 && fit.pictures) await showResidualMap(add, fit, placed);
    else if (placed.length > 0) chart(add("Residuals by place"), residuals("x"), axis("x"), scale());
  }
  parent.append(paragraph("The pale band should hold 90% of the data" + (fit.draws > 0 ? ", and the darker one holds 90% of the fitted curves" : "") +
    ". Residuals should scatter about 0 with no pattern, and seldom beyond 2. On a map, a larger dot is a larger one.", "soft"));
}

function showBeliefs(fit) {
  const parent = section("Before and after the data");
  const add = panels(parent, 230);
  for (const [name, rows] of grouped(rowsOf(fit.densities), "parameter")) {
    const xs = plucked(rows, "value");
    const scale = axis("density", { beginAtZero: true });
    scale.ticks.display = false;
    chart(add(name), [curve("prior", xs, plucked(rows, "prior"), 1, { order: -1 }),
      curve("posterior", xs, plucked(rows, "posterior"), 0, { fill: "origin", backgroundColor: colour(0) + "70", stepped: fit.draws > 0 && "middle" })], axis(""), scale);
  }
  if (fit.draws === 0) parent.append(paragraph("With no draws, each posterior is the bell of its standard error.", "soft"));
  const pairs = fit.order.flatMap((a, k) => fit.order.slice(k + 1).map((b) => [a, b, fit.correlations[a][b]]))
    .filter((pair) => Math.abs(pair[2]) > 0.5).sort((a, b) => Math.abs(b[2]) - Math.abs(a[2])).slice(0, 12);
  if (pairs.length > 0) parent.append(element("div", { className: "wide" }, table(["The strongest correlations", ""], pairs.map(([a, b, r]) => [`${a} and ${b}`, amount(r)]))));
}

function showProfiles(fit) {
  const profiles = grouped(rowsOf(fit.profiles), "parameter");
  if (profiles.size === 0) return;
  const add = panels(section("Profile likelihoods", paragraph("The values below the line make the 95% interval.", "soft")), 230);
  for (const [name, rows] of profiles) {
    const xs = plucked(rows, "value");
    chart(add(name), [curve("", xs, plucked(rows, "fall"), 0, { pointRadius: 2 }), curve("", [xs[0], xs.at(-1)], [1.92, 1.92], 7, { borderDash: DASHES[1] })],
      axis(""), axis("fall in log-likelihood", { min: 0 }));
  }
}

async function showFit(fit) {
  heading(fit.name, `A fit to ${amount(fit.rows, 9)} row(s) of data` + (fit.draws > 0 ? `, with ${amount(fit.draws, 9)} draws from the posterior.` : "."));
  await showHeadline(fit);
  showEstimates(fit);
  showTests(fit);
  await showData(fit);
  showBeliefs(fit);
  showProfiles(fit);
  showSettings("The scenario", fit.settings);
}
