// The page of a plan.

const MOST_EFFORT_CURVES = 7;

function outcomeText(plan, value) {
  return plan.goal.is_chance ? perCent(value) : amount(value, 4);
}

/** A chance from replicates has none. */
function rangeText(plan, { q05, q95 }) {
  if (q05 === null) return "–";
  const [low, high] = [q05, q95].map((value) => outcomeText(plan, value));
  return low === high ? low : `${low} to ${high}`;
}

function periodTitle(plan, row, isBrief = false) {
  return row.from_date ? `${row.from_date} to ${row.to_date}` : `${isBrief ? "" : capitalised(units(plan).time) + " "}${amount(Number(row.from), 4)}–${amount(row.to, 4)}`;
}

function showAdvice(plan) {
  section("What to do", ...plan.sentences.instructions.map((sentence) => paragraph(sentence, "lead")));
  const rows = [["This plan", plan], ["Spread evenly", plan.even], ["No action", plan.no_action]].filter(([, own]) => own);
  section("What it achieves",
    ...plan.sentences.outcome.map((sentence, k) => paragraph(sentence, k === 0 ? "lead" : "")),
    ...plan.warnings.map((warning) => paragraph(warning, "warning")),
    element("div", { className: "wide" }, table(["", "Outcome", ...(plan.posterior ? ["In 90% of draws"] : []), "Cost"], rows.map(([title, own]) =>
      [title, outcomeText(plan, own.objective), ...(plan.posterior ? [rangeText(plan, own)] : []), amount(own.cost, 4)]))));
}

/** Each row's value holds from its start to its end. */
function staircase(label, rows, key, index, style = {}) {
  return curve(label, rows.flatMap((row) => [Number(row.from), row.to]), rows.flatMap((row) => [row[key], row[key]]), index, style);
}

/** All of a choice's maps have one scale. */
async function showEffortMaps(parent, plan, name, periods) {
  const { pictures } = plan.choices[name];
  const shown = periods.filter((row) => pictures.maps[`${name}_${row.piece}`]);
  const top = Math.max(...Object.values(pictures.maps).map((map) => map.highest));
  const isNarrow = pictures.rows > 2 * pictures.columns;
  const add = panels(parent, isNarrow ? 95 : 215);
  const title = (row) => periodTitle(plan, row, isNarrow && row !== shown[0]);
  for (const row of shown) add(title(row), await stillMap(plan, pictures, `${name}_${row.piece}`, top));
  panels(parent)("", colourBar(pictures.lowest, pictures.lowest + top, `${name}; grey is ${amount(pictures.lowest)}`));
  if (shown.length < periods.length) parent.append(paragraph(`These are ${shown.length} of ${periods.length} periods. The folder maps/ has them all.`, "soft"));
}

async function showEffort(plan) {
  const choices = [...grouped(rowsOf(plan.schedule), "choice")].filter(([, rows]) => rows.length > 1 || plan.choices[rows[0].choice].by !== "land");
  if (choices.length === 0) return;
  const parent = section("Where and when");
  for (const [name, rows] of choices) {
    const [[, periods], ...zones] = grouped(rows, "zone");
    const { pictures, profiles } = plan.choices[name];
    parent.append(element("h3", {}, name));
    if (pictures) await showEffortMaps(parent, plan, name, periods);
    const add = panels(parent);
    if (profiles) {
      const shown = periods.filter((row) => profiles.arrays[`${name}_${row.piece}`]);
      chart(add("By place"), shown.map((row, k) => curve(periodTitle(plan, row), profiles.x, profiles.arrays[`${name}_${row.piece}`], k)), axis("x"), axis(name, { beginAtZero: true }));
    }
    if (periods.length === 1) continue;
    const byZone = zones.length <= MOST_EFFORT_CURVES ? zones.map(([zone, own], k) => staircase(zone, own, "value", k + 1)) : [];
    chart(add(plan.choices[name].by === "land" ? "Through time" : "Its mean through time"), [staircase("all the land", periods, "value", 0, { borderWidth: 3 }), ...byZone],
      timeAxis(plan, {}), axis(name, { beginAtZero: true }));
  }
}

function showMoney(plan) {
  const rows = rowsOf(plan.budgets);
  if (rows.every((row) => row.cost === 0)) return;
  const parent = section("What money buys");
  const add = panels(parent);
  const mark = (label, own, index) => ({ ...dots(label, [own.cost], [own.objective], index, 6), order: -1, clip: false });
  chart(add("Outcome against budget"), [curve("the best that was found", plucked(rows, "cost"), plucked(rows, "objective"), 0, { pointRadius: 3, clip: false }),
    mark("this plan", plan, 5), ...(plan.even ? [mark("spread evenly", plan.even, 2)] : [])],
  axis("cost", { beginAtZero: true }), plan.goal.is_chance ? chanceAxis("chance of eradication") : axis(plan.goal.formula));
  const years = rowsOf(plan.costs);
  const cap = plan.goal.yearly_budget;
  if (years.length > 1) {
    chart(add("Cost by year"), [staircase("this plan", years, "cost", 0, { fill: "origin", backgroundColor: colour(0) + "70" }),
      ...(cap === null ? [] : [curve("yearly budget", [0, years.at(-1).to], [cap, cap], 5, { borderDash: DASHES[1] })])], timeAxis(plan, {}), axis("cost", { beginAtZero: true }));
  }
  parent.append(paragraph("The other budgets had a shorter search, so a little more may be possible with them.", "soft"));
}

function showCourse(plan) {
  if (!plan.species) return;
  const parent = section("What happens under it");
  const add = panels(parent);
  for (const [lineage, { time, low, probability, high }] of Object.entries(plan.absence)) {
    chart(add(`The chance that no ${lineage} is left`), banded("", time, [low, probability, high], 5), timeAxis(plan, {}), chanceAxis(""));
  }
  plan.species.forEach((species, k) => {
    const { time, total } = plan.totals[species.name];
    chart(add(speciesTitle(species)), [curve("", time, total, k)], timeAxis(plan, {}), axis("total", { beginAtZero: true }));
  });
  parent.append(paragraph("The totals are those of densities" + (plan.posterior ? ", at the best fit" : "") + ". The folder run/ holds this run, and has a report of its own.", "soft"));
}

async function showPlan(plan) {
  heading(plan.name, `The best plan that was found for ${plan.goal.subject.replace(/,$/, "")}.`);
  showAdvice(plan);
  await showEffort(plan);
  showMoney(plan);
  showCourse(plan);
  section("How far to trust it", ...plan.sentences.checks.map((sentence) => paragraph(sentence)));
  showSettings("The scenario", plan.settings);
}
