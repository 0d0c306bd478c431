// The page of a sweep.

const REGIMES = ["steady", "periodic", "quasi-periodic", "chaotic", "some species lost", "all die out", "all fade away", "failed"];

function records(columns) {
  const names = Object.keys(columns);
  return (names.length ? columns[names[0]] : []).map((value, k) => Object.fromEntries(names.map((name) => [name, columns[name][k]])));
}

/** A steady run is told apart by what is left of it. */
function outcome(rows) {
  if (rows[0].error !== null) return "failed";
  if (rows[0].regime !== "steady") return rows[0].regime;
  const seen = rows.filter((row) => row.max_total > 0 || row.extinction_time !== null);
  const dead = (row) => row.extinction_time !== null;
  const gone = (row) => dead(row) || row.final_total < 1e-3 * row.max_total;
  if (seen.length > 0 && seen.every(dead)) return "all die out";
  if (seen.every(gone)) return "all fade away";
  return seen.some(gone) ? "some species lost" : "steady";
}

/** The runs, each with its outcome and its row for each species. */
function sweepRuns(sweep) {
  const byRun = new Map();
  for (const row of records(sweep.table)) byRun.set(row.run, [...(byRun.get(row.run) ?? []), row]);
  return [...byRun.values()].map((rows) => ({ ...rows[0], outcome: outcome(rows), of: new Map(rows.map((row) => [row.species, row])) }));
}

/** Places a varied key's values along a chart's axis. Text stands at 0, 1, 2 and so on. */
class SweptAxis {
  constructor({ key, logarithmic }, runs) {
    this.key = key;
    this.name = key.replace(/^Parameters\//i, "");
    this.values = [...new Set(runs.map((run) => run[key]))];
    this.isText = this.values.some((value) => typeof value !== "number");
    if (!this.isText) this.values.sort((a, b) => a - b);
    this.logarithmic = logarithmic;
  }

  place(run) {
    return this.isText ? this.values.indexOf(run[this.key]) : run[this.key];
  }

  /** From halfway to the value before to halfway to the next. */
  span(run) {
    const k = this.values.indexOf(run[this.key]);
    const [into, back] = this.logarithmic ? [Math.log, Math.exp] : [Number, Number];
    const at = (n) => into(this.isText ? n : this.values[n]);
    const below = k > 0 ? at(k) - at(k - 1) : undefined;
    const above = k + 1 < this.values.length ? at(k + 1) - at(k) : undefined;
    return [back(at(k) - (below ?? above ?? 1) / 2), back(at(k) + (above ?? below ?? 1) / 2)];
  }

  scale(limits = {}) {
    const scale = axis(this.name, { type: this.logarithmic ? "logarithmic" : "linear", ...limits });
    scale.ticks.includeBounds = false;
    if (this.isText) scale.ticks = { stepSize: 1, callback: (k) => this.values[k] ?? "" };
    return scale;
  }

  tiledScale() {
    const [first, last] = [0, -1].map((k) => this.span({ [this.key]: this.values.at(k) }));
    return this.scale({ min: first[0], max: last[1] });
  }
}

/** A tile for each run of a grid, or a dot for each of a sample. */
function planeChart(figure, runs, [x, y], isGrid, fill) {
  if (!isGrid) {
    chart(figure, [{ ...dots("", runs.map((run) => x.place(run)), runs.map((run) => y.place(run)), 0, 3), backgroundColor: runs.map(fill) }], x.scale(), y.scale());
    return;
  }
  const tiles = {
    afterDraw({ ctx, scales }) {
      for (const run of runs) {
        const [left, right] = x.span(run).map((value) => scales.x.getPixelForValue(value));
        const [bottom, top] = y.span(run).map((value) => scales.y.getPixelForValue(value));
        ctx.fillStyle = fill(run);
        ctx.fillRect(left, top, right - left + 0.5, bottom - top + 0.5);
      }
    },
  };
  chart(figure, [], x.tiledScale(), y.tiledScale(), { plugins: [tiles] });
}

function showRegimeMap(sweep, runs, axes) {
  const isGrid = sweep.design === "grid";
  const parent = section("Regime map");
  const slices = new Map(); // a grid has a map for each value of its further keys
  for (const run of runs) {
    const label = isGrid ? axes.slice(2).map((other) => `${other.name} = ${run[other.key]}`).join(", ") : "";
    if (!slices.has(label)) slices.set(label, []);
    slices.get(label).push(run);
  }
  const add = panels(parent, 380);
  for (const [label, slice] of [...slices].slice(0, 12)) {
    const figure = add(label || "What each run comes to");
    planeChart(figure, slice, axes, isGrid, (run) => colour(REGIMES.indexOf(run.outcome)));
    figure.append(keys(REGIMES.map((name, k) => [name, colour(k)]).filter(([name]) => slice.some((run) => run.outcome === name))));
  }
  if (slices.size > 12) parent.append(paragraph(`These are the first 12 of ${slices.size} maps.`, "soft"));
  for (const species of slices.size === 1 ? sweep.species : []) {
    const mean = (run) => run.of.get(species.name)?.mean_total ?? null;
    const top = runs.reduce((most, run) => Math.max(most, mean(run)), 0);
    const figure = add(`${speciesTitle(species)}: mean total`);
    planeChart(figure, runs, axes, isGrid, (run) => (mean(run) === null ? "#fff" : `rgb(${viridis(mean(run) / (top || 1))})`));
    figure.append(colourBar(0, top, "over the second half of each run"));
  }
}

function showBifurcations(sweep, runs, along) {
  const parent = section("Bifurcation diagram");
  const add = panels(parent, 380);
  const crossings = records(sweep.section);
  const xs = runs.map((run) => along.place(run));
  for (const species of sweep.species) {
    const own = crossings.filter((row) => row.species === species.name);
    const column = (name) => runs.map((run) => run.of.get(species.name)?.[name] ?? null);
    const bound = { borderColor: "#b4bcc6", backgroundColor: "#b4bcc6", borderWidth: 1.2 };
    chart(add(speciesTitle(species)), [
      ...(own.length ? [dots("Poincaré section", own.map((row) => along.place(row)), own.map((row) => row.total), 0, 1.7)] : []),
      curve("mean", xs, column("mean_total"), 1, { pointRadius: runs.length < 15 ? 3 : 0 }),
      curve("least and greatest", xs, column("min_total"), 0, bound),
      curve("", xs, column("max_total"), 0, bound),
    ], along.scale(), axis("total"));
  }
  const figure = add("Largest Lyapunov exponent");
  const sets = REGIMES.map((name, k) => {
    const chosen = runs.filter((run) => run.outcome === name && run.lyapunov !== null);
    return dots(name, chosen.map((run) => along.place(run)), chosen.map((run) => run.lyapunov), k, 3.5);
  });
  chart(figure, sets.filter((set) => set.data.length), along.scale(), axis("per unit of time"));
  parent.append(paragraph("Over the second half of each run. The section has the totals at each time that the last oscillating species rises through its mean.", "soft"));
}

/** Draws each bar's confidence interval. */
const INTERVALS = {
  afterDatasetsDraw(drawn) {
    const { ctx, scales } = drawn;
    ctx.fillStyle = INK;
    drawn.data.datasets.forEach((set, index) => drawn.getDatasetMeta(index).data.forEach((bar, k) => {
      const [left, right] = set.intervals[k].map((value) => scales.x.getPixelForValue(value));
      ctx.fillRect(left, bar.y - 0.6, right - left, 1.2);
      for (const end of [left, right]) ctx.fillRect(end - 0.6, bar.y - 4, 1.2, 8);
    }));
  },
};

function showSensitivities(sweep, axes) {
  const parent = section("Sensitivities");
  const add = panels(parent, 380);
  for (const [output, title] of [["final_total", "final total"], ["mean_total", "mean total"]]) {
    for (const species of sweep.species) {
      const rows = records(sweep.sensitivity).filter((row) => row.output === output && row.species === species.name && row.first_order !== null);
      if (rows.length === 0) continue;
      const bars = (label, order, index) => ({
        label,
        data: rows.map((row) => row[order + "_order"]),
        intervals: rows.map((row) => [row[order + "_low"], row[order + "_high"]]),
        backgroundColor: colour(index),
        maxBarThickness: 26,
      });
      const limits = { suggestedMin: Math.min(0, ...rows.map((row) => row.first_low)), suggestedMax: Math.max(1, ...rows.map((row) => row.total_high)) };
      chart(add(`${speciesTitle(species)}: ${title}`), [bars("alone", "first", 4), bars("with its interactions", "total", 1)],
        axis("share of the variance", limits), { grid: { display: false } },
        { type: "bar", indexAxis: "y", labels: axes.map(({ name }) => name), plugins: [INTERVALS] });
    }
  }
  parent.append(paragraph("Sobol's first-order and total indices, with 95% intervals.", "soft"));
}

function showResponses(sweep, runs, axes) {
  const add = panels(section("Mean totals against each value"));
  for (const species of sweep.species.slice(0, 4)) {
    for (const along of axes.slice(0, 9)) {
      const some = runs.slice(0, 2000);
      const means = some.map((run) => run.of.get(species.name)?.mean_total ?? null);
      chart(add(`${speciesTitle(species)} and ${along.name}`), [dots("", some.map((run) => along.place(run)), means, 0, 1.7)], along.scale(), axis("mean total"));
    }
  }
}

function showSweep(sweep) {
  const runs = sweepRuns(sweep);
  const axes = sweep.axes.map((entry) => new SweptAxis(entry, runs));
  heading(sweep.name, `Model ${sweep.model}: ${amount(sweep.runs, 9)} runs over ${axes.map(({ name }) => name).join(", ")}.`);
  const counts = REGIMES.map((name) => [name, runs.filter((run) => run.outcome === name).length]).filter(([, count]) => count);
  const parent = section("Outcome", paragraph(`Of ${amount(runs.length, 9)} runs${runs.length < sweep.runs ? " shown here" : ""}: ${
    counts.map(([name, count]) => `${name}, ${amount(count, 9)}`).join("; ")}.`));
  const unsettled = runs.filter((run) => run.settled === "false").length;
  if (unsettled) parent.append(paragraph(`${unsettled} had not settled by the end; a later End would make their regime surer.`, "warning"));
  (sweep.warnings ?? []).forEach((text) => parent.append(paragraph(text, "warning")));
  const failure = runs.find((run) => run.error !== null);
  if (failure) parent.append(paragraph(`Run ${failure.run} failed: ${failure.error}`, "warning"));

  showSweptChances(sweep, runs, axes);
  if (sweep.design === "sensitivity") showSensitivities(sweep, axes);
  if (axes.length === 1) showBifurcations(sweep, runs.sort((a, b) => axes[0].place(a) - axes[0].place(b)), axes[0]);
  if (axes.length === 2 || (axes.length > 2 && sweep.design === "grid")) showRegimeMap(sweep, runs, axes);
  if (axes.length > 1 && sweep.design !== "grid") showResponses(sweep, runs, axes);
  const isVaried = (part, key) => axes.some((along) => along.key.toLowerCase().endsWith(`${part}/${key}`.toLowerCase()));
  showSettings("Parameters", sweep.settings.map(([part, key, value]) => [part, key, isVaried(part, key) ? "varied" : value]));
}
