// The page of one run.

const MOST_ZONE_CURVES = 8;

function describeRun(summary) {
  const { length } = units(summary);
  const area = Object.values(summary.zones).reduce((sum, zone) => sum + zone.area, 0);
  const domain = [
    "one well-mixed point",
    `an interval of length ${amount(area)}`,
    length ? `${amount(area, 4)} ${length}² of land` : `an area of ${amount(area, 4)}`,
  ][summary.dimension];
  const nodes = summary.dimension > 0 ? ` with ${amount(summary.nodes, 9)} nodes` : "";
  return `Model ${summary.model} on ${domain}${nodes}, until ${timeText(summary, summary.end)}.`;
}

async function showMaps(run) {
  const parent = section("Maps");
  const add = panels(parent);
  const drawers = await Promise.all(run.summary.species.map((species) =>
    densityMap(add(speciesTitle(species)), run, species.name, run.highest[species.name])));
  parent.firstChild.after(timeControls(run.pictures.times, run.summary, (time, useRoot) => {
    drawers.forEach((draw) => draw(time, useRoot));
  }));
  parent.append(paragraph(MAP_NOTE, "soft"));
}

/** The zones, and when each species came and went. */
async function showPlaces(run) {
  const { columns, rows, zones, events } = run.pictures;
  const names = Object.keys(run.summary.zones);
  if (names.length < 2 && Object.keys(events).length === 0) return;
  const land = (await unpack(zones, columns * rows))();
  const parent = section("Where and when");
  const add = panels(parent);
  if (names.length > 1) {
    const view = new MapView(run);
    const shade = (level) => level && colour(level - 1).match(/\w\w/g).map((pair) => parseInt(pair, 16));
    view.draw([land, shade]);
    add("Zones", view.canvas, keys(run.zone_order.map((name, index) => [name, colour(index)])));
  }
  for (const [prefix, title] of [["arrival_", "arrival"], ["extinction_", "local extinction"]]) {
    for (const species of run.summary.species.filter(({ name }) => Object.hasOwn(events, prefix + name))) {
      const event = events[prefix + species.name];
      const view = new MapView(run);
      const levels = (await unpack(event.levels, columns * rows))();
      view.draw([land, (level) => level && EMPTY_LAND], [levels, (level) => level && viridis((level - 1) / 254)]);
      const bar = run.summary.dates ? colourBar(0, event.latest, "grey is never", undefined, (time) => timeText(run.summary, time))
        : colourBar(0, event.latest, units(run.summary).time + "; grey is never");
      add(`${speciesTitle(species)}: ${title}`, view.canvas, bar);
    }
  }
}

/** Adds the picture of one species over position and time to a figure. */
async function spaceTimePlot(figure, run, name, scaleTop) {
  const { columns, rows, length, levels } = run.pictures;
  const frame = await unpack(levels[name], columns * rows);
  const picture = painted(frame(), columns, rows, densityShade(run.highest[name], scaleTop, false));
  const backdrop = {
    afterDraw({ ctx, chartArea: area }) {
      ctx.drawImage(picture, area.left, area.top, area.width, area.height);
    },
  };
  chart(figure, [], axis("x", { min: 0, max: length }), timeAxis(run.summary), { plugins: [backdrop] });
  figure.append(colourBar(0, scaleTop, "density; grey is none"));
}

function showTotals(run) {
  const { times, values } = run.totals;
  const { zones, species: allSpecies } = run.summary;
  const largest = [...run.zone_order].sort((a, b) => zones[b].area - zones[a].area).slice(0, MOST_ZONE_CURVES);
  const parent = section(largest.length > 1 ? "Totals by zone" : "Totals");
  const add = panels(parent);
  for (const species of allSpecies) {
    const curves = run.zone_order.flatMap((zone, index) =>
      largest.length > 1 && largest.includes(zone) ? [curve(zone, times, values[zone][species.name], index)] : []);
    curves.push(curve("all", times, values.all[species.name], 0, { borderColor: INK, backgroundColor: INK, order: 1 }));
    chart(add(speciesTitle(species)), curves, timeAxis(run.summary), axis("total", { beginAtZero: true }));
  }
  if (largest.length < 2) return;
  const startAndEnd = (totals) => `${amount(totals[0])} → ${amount(totals.at(-1))}`;
  parent.append(element("div", { className: "wide" }, table(
    ["Zone", "Area", ...allSpecies.map(speciesTitle)],
    run.zone_order.map((zone) => [zone, amount(zones[zone].area), ...allSpecies.map(({ name }) => startAndEnd(values[zone][name]))]))));
}

function showProbes(run) {
  const { times, values } = run.probes;
  const add = panels(section("Probes"));
  for (const species of run.summary.species) {
    const figure = add(speciesTitle(species));
    const curves = Object.entries(values).map(([probe, series], index) => curve(probe, times, series[species.name], index));
    chart(figure, curves, timeAxis(run.summary), axis(units(run.summary).density, { beginAtZero: true }));
    if (curves.length === 1) figure.firstChild.append(" at " + curves[0].label);
  }
}

function showPhasePortraits(run) {
  const totals = run.totals.values.all;
  const pairs = run.summary.species.flatMap((a, i) => run.summary.species.slice(i + 1).map((b) => [a, b])).slice(0, 6);
  if (pairs.length === 0) return;
  const parent = section("Phase portraits");
  const add = panels(parent);
  for (const [a, b] of pairs) {
    const [xs, ys] = [totals[a.name], totals[b.name]];
    const marker = (k, fill) => ({ ...dots("", [xs.at(k)], [ys.at(k)], 0, 5), backgroundColor: fill, borderColor: INK, borderWidth: 1.5, clip: false });
    chart(add(`${b.name} against ${a.name}`), [marker(-1, INK), marker(0, "#fff"), curve("", xs, ys, 0)], axis(speciesTitle(a)), axis(speciesTitle(b)));
  }
  parent.append(paragraph("Totals over the whole domain, from the open circle to the filled one.", "soft"));
}

/** The errors of `skerry verify`, or else those that the run stated. */
function errorsOf(run) {
  return run.verification?.figures ?? run.summary.errors ?? [];
}

function verified(run, kind, species, zone) {
  return errorsOf(run).find((figure) => figure.kind === kind && figure.species === species && figure.zone === zone);
}

/** Rounds as the terminal does, in support/rounding.cc: the error up, to one digit or to two if it begins with 1 or 2. */
function withError(figure) {
  if (!figure) return "–";
  const { value, error } = figure;
  const size = Math.abs(value);
  const isWhole = size >= 1e4 && size < 1e9;
  if (!(error > (isWhole ? 0.5 : 5e-5 * size))) return isWhole ? amount(Math.round(value), 9) : amount(value, 4);
  const leading = (number) => 10 ** Math.floor(Math.log10(number));
  const unit = leading(error) / (error < 2.9 * leading(error) ? 10 : 1);
  const place = value === 0 ? unit : Math.min(unit, leading(size));
  return `${amount(place * Math.round(value / place), 9)} ± ${amount(unit * Math.ceil(error / unit - 1e-9), 2)}`;
}

function figureText(summary, figure) {
  if (!figure || !summary.dates || figure.kind.endsWith("_total")) return withError(figure);
  const days = (converted(summary, figure.value + figure.error, 0) - converted(summary, figure.value, 0)) / DAY;
  return timeText(summary, figure.value) + (days >= 0.5 ? ` ± ${amount(days, 2)} days` : "");
}

function showAccuracy(run) {
  const { verification, summary } = run;
  const errors = errorsOf(run);
  const columns = [["final_total", "At the end"], ["peak_total", "Peak"], ["arrival", "Arrives"], ["extinction", "Dies out"]]
    .filter(([kind]) => errors.some((figure) => figure.kind === kind));
  const title = (name) => speciesTitle(summary.species.find((species) => species.name === name));
  const places = verification?.fates.filter(({ fate, holds }) => fate !== "absent" || !holds)
    ?? errors.filter(({ kind, value }) => kind === "peak_total" && value > 0);
  const rows = places.filter(({ zone }) => zone === "all" || run.zone_order.length > 1)
    .map(({ species, zone, fate, holds, refined }) => [
      title(species), zone, ...columns.map(([kind]) => figureText(summary, verified(run, kind, species, zone))),
      ...(verification ? [holds ? fate : `${fate}; when refined, ${refined}`] : [])]);
  const isGood = verification ? verification.change === "neither" : summary.accuracy.largest <= summary.accuracy.allowed;
  section("Accuracy", paragraph(verification?.advice ?? summary.accuracy.statement, isGood ? "" : "warning"),
    element("div", { className: "wide" }, table(["Species", "Zone", ...columns.map(([, label]) => label), ...(verification ? ["Fate"] : [])], rows)),
    paragraph("Each error is the estimated distance from the answer with ever finer cells and steps. It says nothing of the rates' own uncertainty.", "soft"));
}

async function showRun(run) {
  heading(run.summary.title || run.name, describeRun(run.summary));
  if (run.chance) {
    await showChance(run);
    if (run.absence) await showAbsence(run);
    section(run.chance.posterior ? "At the best fit" : "Without chance", paragraph("The rest of this page is of one run in which all species are densities.", "soft"), ...run.sentences.map((text) => paragraph(text)));
  } else {
    section("Outcome", ...[...run.sentences, ...run.chance_sentences].map((text) => paragraph(text)), ...run.summary.warnings.map((text) => paragraph(text, "warning")));
    if (run.absence) await showAbsence(run);
  }
  if (errorsOf(run).length > 0) showAccuracy(run);
  if (run.pictures?.kind === "map") {
    await showMaps(run);
    await showPlaces(run);
  } else if (run.pictures) {
    const add = panels(section("Space and time"));
    for (const species of run.summary.species) await spaceTimePlot(add(speciesTitle(species)), run, species.name, run.highest[species.name]);
  }
  showTotals(run);
  if (run.probes) showProbes(run);
  showPhasePortraits(run);
  showSettings("Parameters", run.settings);
}
