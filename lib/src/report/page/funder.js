// The page for a funder: the chance and what it rests on, the works, and the costs.

const ITEMS = { fixed: "lump sum", animals: "animals", time: "running costs", nights: "trap nights", checks: "checks", hectares: "hectares", km: "kilometres" };
const MOST_YEAR_COLUMNS = 6;

function namesOf(run, names) {
  return names.map((name) => run.summary.species.find((species) => species.name === name).meaning).join(" and ");
}

function daysText(run, time) {
  const days = time / run.campaign.night;
  return days > 730 ? `${amount(days / 365.25)} years` : `${amount(days)} ${amount(days) === "1" ? "day" : "days"}`;
}

function shareText(share) {
  return amount(100 * share) + "%";
}

function mapLengthText(run, length) {
  return lengthText(length * run.campaign.metres_per_unit);
}

function trapsText(run, control) {
  const { response, spacing, capacity, check_interval: interval, bycatch } = control;
  const devices = control.removes ? "traps" : "detectors";
  const apart = spacing > 0 ? `, ${mapLengthText(run, spacing)} apart` : "";
  return [
    response ? `After each find by “${response.after}”, ${devices} within ${mapLengthText(run, response.radius)}${apart}, for ${amount(response.nights)} nights.`
      : `${amount(control.devices, 6)} ${devices}${apart}.`,
    interval > 0 && `Checked every ${daysText(run, interval)}.`,
    capacity !== null && `Each holds ${amount(capacity)} ${capacity === 1 ? "animal" : "animals"}.`,
    bycatch > 0 && `Each night, something else closes ${shareText(bycatch)} of them.`,
  ];
}

/** A formula, with the values of the parameters in it. */
function formulaText(run, formula) {
  const values = new Map(run.settings.filter(([part, , value]) => part === "Parameters" && isFinite(value)).map(([, name, value]) => [name, amount(Number(value))]));
  return formula.replace(/\b[A-Za-z_]\w*/g, (name) => values.get(name) ?? name);
}

/** What a control does to one of its species. */
function effectText(run, control, { amount: size, formula, g0, sigma, is_uncertain: isUncertain }) {
  const verb = control.removes ? "takes" : "finds";
  const range = ([low, high], text) => (low === high ? text(low) : `${text(low)} to ${text(high)}`);
  return {
    traps: () => `nightly chance of ${range(g0, shareText)} for an animal that lives at one (σ = ${range(sigma, (length) => mapLengthText(run, length))})${isUncertain ? ", as the median of an uncertain value" : ""}.`,
    rate: () => `${verb} each animal at the rate ${formulaText(run, formula)} a ${run.summary.time_unit}${control.half_life === null ? "" : `, which halves in ${daysText(run, control.half_life)}`}.`,
    fraction: () => `${verb} ${formula ? "the share " + formulaText(run, formula) : shareText(size)} of the animals that it reaches.`,
    quota: () => `takes ${amount(size)} animals a ${run.summary.time_unit}.`,
    catches: () => "catches that are on record.",
  }[control.kind]();
}

/** Says what a control does, and what is assumed of it. */
function controlText(run, control) {
  const { kind, species, until, method, swath } = control;
  const parts = [...(kind === "traps" ? trapsText(run, control) : []), ...control.effects.map((effect, k) =>
    capitalised((species.length > 1 ? `${namesOf(run, [species[k]])}: ` : "") + effectText(run, control, effect)))];
  const traits = [
    method?.variation > 0 && `animals differ in their risk by ${shareText(method.variation)}`,
    method?.never > 0 && `${shareText(method.never)} always avoid it`,
    method?.become_shy > 0 && `${shareText(method.become_shy)} escape and learn to avoid it`].filter(Boolean);
  return [swath > 0 && `${amount(control.km)} km of tracks, ${mapLengthText(run, swath)} wide.`, ...parts,
    control.every > 0 && `Repeated every ${daysText(run, control.every)}.`,
    until && `Stops after ${until.nights ? amount(until.nights) + " trap nights" : daysText(run, until.time)} with no ${control.removes ? "catch" : "find"}.`,
    method && (traits.length > 0 ? capitalised(traits.join("; ")) + "." : "All animals are taken as alike.")].filter(Boolean).join(" ");
}

function showFunderChance(run) {
  const parent = section("The chance of success");
  const treated = new Set(run.campaign.controls.flatMap((control) => control.species));
  const entries = lineagesOf(run).filter(({ lineage }) => lineage.split("+").some((name) => treated.has(name)));
  if (entries.length === 0) parent.append(paragraph("This run has no replicates of individual animals, so it gives no chance of eradication.", "soft"), ...run.sentences.map((text) => paragraph(text)));
  for (const entry of entries) {
    const names = namesOf(run, entry.lineage.split("+"));
    const { if_animals_vary: varied, time_to_eradication: times } = entry;
    parent.append(element("p", { className: "lead" }, element("strong", {}, perCent(entry.probability)),
      ` that no ${names} are left${entry.where} ${run.summary.dates ? "on" : "at"} ${timeText(run.summary, entry.time)}.`));
    if (varied) parent.append(paragraph(`That takes all ${names} as equally easy to catch, unless the table below says otherwise. If their risk varies by ${shareText(varied.variation)}, the chance is ${perCent(varied.probability)}.`, "warning"));
    parent.append(paragraph(`This is from ${amount(run.chance.replicates, 7)} simulated campaigns; sampling alone puts it between ${entry.interval.map(perCent).join(" and ")}.`
      + (times.q50 > 0 ? ` In half of them, the last one is gone by ${timeText(run.summary, times.q50, 3)}.` : "")
      + ("no_pair" in entry ? ` The chance that no pair is left to breed is ${perCent(entry.no_pair)}.` : "")));
    const add = panels(parent, 300);
    if (entry.failures) add("How the campaigns end", ...outcomesTable(entry));
    chart(add("The chance that none is left, through time"), absenceCurves(run, entry.lineage, "", 2), timeAxis(run.summary), chanceAxis(""));
  }
  parent.append(...(run.absence?.series ?? []).flatMap((series) => series.sentences).map((text) => paragraph(text)));
  parent.append(...(run.surveys ? run.chance_sentences.slice(-run.surveys.length) : []).map((text) => paragraph(text)));
}

function showAssumptions(run) {
  const { controls } = run.campaign;
  const starts = [...new Set(controls.flatMap((control) => control.species))].map((name) => `${amount(run.totals.values.all[name][0])} ${namesOf(run, [name])}`);
  const works = table(null, controls.map((control) => [capitalised(control.name), controlText(run, control)]));
  works.className = "prose";
  section("What it rests on", paragraph(`${starts.length > 0 ? `The whole map starts with ${starts.join(" and ")}. ` : ""}`
    + (run.chance?.posterior ? "Some rates are drawn from a fit to data. The others are assumed." : "The rates are assumed, and the result is no more certain than they are.")),
  works, ...run.summary.warnings.map((text) => paragraph(capitalised(text.replace(/^\S+:\d+: /, "").replace("warning: ", "")), "warning")));
}

function showWorks(run) {
  const { controls, fences, shore } = run.campaign;
  if (shore) {
    const add = panels(section("Where"), 200);
    controls.filter(({ kind }) => kind !== "catches").forEach((control) => add(capitalised(control.name), ...controlMap(run.campaign, control)));
    if (controls.length === 0) add("Fences", new WorksMap(run.campaign).finished());
  }
  const ends = new Map((run.chance?.controls ?? run.summary.management).filter((control) => control.ended ?? control.stopped)
    .map(({ name, ended, stopped }) => [name, ended ?? { q05: stopped, q50: stopped, q95: stopped }]));
  const works = [...controls, ...fences];
  const when = (time) => timeText(run.summary, time, 3);
  const tooSoon = (name) => (run.chance?.controls ?? []).filter((control) => control.name === name && "stopped_too_soon" in control)
    .map((control) => perCent(control.stopped_too_soon)).join(", ");
  const hasRules = works.some(({ name }) => tooSoon(name));
  section("When", calendar(run.summary, works, ends),
    ...(ends.size > 0 || controls.some(({ response }) => response) ? [paragraph("Pale bars are work that depends on what is caught or found. Brackets hold 90% of the simulated campaigns.", "soft")] : []),
    table(["", "Begins", "Ends", ...(hasRules ? ["Stops too soon"] : [])], works.map(({ name, from, to }) =>
      [capitalised(name), when(from), ends.has(name) ? withRange(ends.get(name), when) : when(to), ...(hasRules ? [tooSoon(name)] : [])])));
}

/** A table of one column of the costs, by item and year. The latest years are pooled if they are many. */
function costsTable(run, rows, column, text) {
  const years = [...new Set(rows.map((row) => row.year))];
  const groups = years.slice(0, MOST_YEAR_COLUMNS).map((year, k) => (k + 1 < MOST_YEAR_COLUMNS ? [year] : years.slice(k)));
  const title = (group) => {
    const start = run.summary.dates ? ` from ${timeText(run.summary, rows.find((row) => row.year === group[0]).from)}` : "";
    return (group.length > 1 ? `Years ${group[0]} to ${group.at(-1)}` : `Year ${group[0]}`) + start;
  };
  const sum = (own, key = column) => own.reduce((total, row) => total + row[key], 0);
  const cells = (own) => [...(groups.length > 1 ? groups.map((group) => sum(own.filter((row) => group.includes(row.year)))) : []), sum(own)]
    .map((value) => (value > 0 ? text(value) : "–"));
  const items = [...grouped(rows.filter((row) => row[column] > 0).map((row) => ({ ...row, key: `${row.item} ${row.control}` })), "key").values()];
  const quantity = (own) => (["fixed", "time"].includes(own[0].item) ? "" : amount(sum(own, "quantity")) + " ");
  const costs = table(["", ...(groups.length > 1 ? groups.map(title) : []), "In all"], [
    ...items.map((own) => [`${capitalised(own[0].control)}: ${quantity(own)}${ITEMS[own[0].item]}`, ...cells(own)]), ["Total", ...cells(rows)]]);
  costs.className = "costs";
  return costs;
}

function showCosts(run) {
  const rows = (run.costs.year ?? []).map((_, k) => Object.fromEntries(Object.entries(run.costs).map(([key, column]) => [key, column[k]])));
  const whole = (value) => (value >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
  for (const [column, title, text] of [["cost", "Costs", (value, digits) => money(run.summary, value, digits)], ["person_days", "Person-days", amount]]) {
    const hasSpending = column === "cost" && run.plan_cost > 0 && run.settings.some(([part, key, value]) => part === "Goal" && key === "Spending" && value !== "0");
    if (!hasSpending && !rows.some((row) => row[column] > 0)) continue;
    const spending = hasSpending ? [paragraph(`The plan costs ${text(whole(run.plan_cost), 12)} in all. That includes the spending on its effort, which the table leaves out.`, "lead")] : [];
    const spread = run.chance?.[column];
    const note = spread && text(spread.q05, 3) !== text(spread.q95, 3)
      ? [paragraph(`These are the means of the simulated campaigns. In 90% of them the total is ${text(spread.q05, 3)} to ${text(spread.q95, 3)}.`)] : [];
    section(title, ...spending, costsTable(run, rows, column, (value) => text(whole(value), 12)), ...note);
  }
}

function showFunder(run) {
  document.querySelector("main").className = "funder";
  heading(run.summary.title || run.name, `From ${timeText(run.summary, 0)} to ${timeText(run.summary, run.summary.end)}`);
  showFunderChance(run);
  showAssumptions(run);
  showWorks(run);
  showCosts(run);
}
