// The page that compares fits, and holds an earlier forecast against what then happened.

function intervalText(fit, entry) {
  if (!entry) return "–";
  if (entry.q50 === null) return amount(entry.best);
  return fit.trusted === false ? `perhaps ${amount(entry.q50)}` : `${amount(entry.q50)} (${amount(entry.q025)} to ${amount(entry.q975)})`;
}

function showFitTable(fits) {
  const of = (fit, list, name) => fit[list]?.find((entry) => entry.species === name);
  const row = (title, cell) => [title, ...fits.map(cell)];
  const subjects = [...new Set(fits.flatMap((fit) => plucked(fit.left ?? [], "species")))];
  section("What has changed", element("div", { className: "wide" }, table(["Median (95% interval)", ...plucked(fits, "name")], [
    row("The last row", (fit) => timeText(fit, fit.last_time)),
    ...subjects.flatMap((name) => [
      row(`${name}: at first`, (fit) => intervalText(fit, of(fit, "were", name))),
      row(`${name}: caught`, (fit) => amount(of(fit, "caught", name)?.count, 9)),
      row(`${name}: left`, (fit) => intervalText(fit, of(fit, "left", name))),
      row(`${name}: none is left`, (fit) => (fit.trusted && Number.isFinite(of(fit, "left", name)?.absent) ? perCent(of(fit, "left", name).absent) : "–"))]),
    ...[...new Set(fits.flatMap((fit) => fit.order))].map((name) => row(name, (fit) => intervalText(fit, fit.unknowns[name]))),
    row("AIC, with its rows", (fit) => `${fit.aic.toFixed(1)} (${amount(fit.rows, 9)})`)])));
  return subjects;
}

/** A forecast's median and 90% interval at the record that is nearest to a time. */
function forecastAt(run, name, when) {
  const band = run.chance.bands[name];
  const gaps = band.time.map((time) => Math.abs(time - when));
  const k = gaps.indexOf(Math.min(...gaps));
  return { q05: band.q05[k], q50: band.q50[k], q95: band.q95[k] };
}

async function showHindsight(fits, runs, subjects) {
  const latest = fits.at(-1);
  const tests = (latest.tests ?? []).filter((test) => test.test === "forecast");
  const parent = section("The forecast, and what then happened", ...tests.map((test) => paragraph(forecastSentence(latest, test), test.passed ? "lead" : "warning")));
  if (tests.some((test) => Math.abs(test.since - fits.at(-2).last_time) > 0.01 * latest.last_time))
    parent.append(paragraph("To test the forecast from the earlier fit's last row, give the later fit that folder with --since.", "soft"));
  for (const name of subjects.filter((subject) => latest.totals[subject])) {
    const forecasts = runs.filter((run) => run.chance?.bands[name]);
    const left = latest.left.find((entry) => entry.species === name);
    parent.append(...forecasts.map((run) => paragraph(`For ${timeText(latest, latest.last_time)}, “${run.name}” foresaw ` +
      `${withRange(forecastAt(run, name, latest.last_time))} of ${name}. The latest fit finds ${withRange(left)}.`)));
    const add = panels(parent);
    const curves = [...fits.filter((fit) => fit.totals[name]).flatMap((fit, k) => fittedTotal(fit, name, fit.name, k)),
      ...forecasts.flatMap((run, k) => totalCurves(run, name, run.name, fits.length + k))];
    chart(add(`The number of ${name}`), curves, timeAxis(latest, { max: latest.last_time }), axis("total", { beginAtZero: true }));
    const mapped = fits.filter((fit) => fit.pictures?.maps["left_" + name]);
    const top = Math.max(...mapped.map((fit) => fit.pictures.maps["left_" + name].highest));
    for (const fit of mapped) await addMapOfLeft(add, fit, name, `${fit.name}: left at ${timeText(fit, fit.last_time)}`, top);
  }
  parent.append(paragraph("The bands and the ranges in this section are 90% intervals.", "soft"));
}

function showPosteriors(fits) {
  const add = panels(section("The unknowns"), 230);
  for (const name of new Set(fits.flatMap((fit) => fit.order))) {
    const scale = axis("density", { beginAtZero: true });
    scale.ticks.display = false;
    chart(add(name), fits.map((fit, k) => {
      const rows = rowsOf(fit.densities).filter((row) => row.parameter === name);
      return curve(fit.name, plucked(rows, "value"), plucked(rows, "posterior"), k, { stepped: fit.draws > 0 && "middle" });
    }), axis(""), scale);
  }
}

async function showFits(all, runs) {
  const fits = all.map((fit) => ({ ...fit, totals: fit.totals ?? {} })).sort((a, b) => a.last_time - b.last_time);
  const latest = fits.at(-1);
  heading("Fits compared", plucked(fits, "name").join(", "));
  section(latest.name, ...(latest.headline ?? []).map((text) => paragraph(text, "lead")), ...latest.doubts.map((text) => paragraph(capitalised(text), "warning")));
  await showHindsight(fits, runs, showFitTable(fits));
  showPosteriors(fits);
}
