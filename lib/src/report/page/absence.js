// What the surveys add to the page of a run.

/** The chance just before and just after each round, so that a survey is a step up. */
function sawTooth(rounds) {
  return [rounds.flatMap((round) => [round.time, round.time]), rounds.flatMap((round) => [round.prior, round.probability])];
}

async function showSeries(run, series) {
  const { summary } = run;
  const { pictures } = run.absence;
  const parent = section(`Are they gone? ${lineageTitle(run, series.species)}${series.zones === "all" ? "" : " in " + series.zones}`,
    ...series.sentences.map((text, k) => paragraph(text, k === 0 ? "lead" : "")));
  const made = series.rounds.filter((round) => round.surveys !== "");
  const add = panels(parent);
  const times = plucked(made, "time");
  if (series.rounds.length > 1) {
    chart(add("None is left, if nothing is found"), [curve("", ...sawTooth(series.rounds), 2), dots("", times, plucked(made, "probability"), 2, 3)],
      timeAxis(summary, {}), chanceAxis("chance"));
  }
  if (series.declare && made.length > 1) {
    chart(add("The expected cost of declaring"), [curve("with the risk of error", times, plucked(made, "expected_cost"), 0, { pointRadius: 2 }),
      curve("surveys alone", times, plucked(made, "cost"), 1), dots("cheapest", [series.declare.time], [series.declare.expected_cost], 5, 5)],
    timeAxis(summary, {}), axis("cost", { beginAtZero: true }));
  }
  if (pictures) {
    const addMap = panels(parent);
    addMap("The chance that some round finds an animal that stays here", await stillMap(summary, pictures, "sensitivity_" + series.map, 1), colourBar(0, 100, "%"));
    const { highest } = pictures.maps["unseen_" + series.map];
    const number = (view) => series.new_devices.forEach(({ x, y }, k) => view.mark(x, y, 0.6, "#ffffff", k + 1));
    addMap("Where an unseen animal would be, and the best places for new devices", await stillMap(summary, pictures, "unseen_" + series.map, highest, number),
      colourBar(0, 100 * highest, "% " + units(summary).density));
  }
  parent.append(element("div", { className: "wide" }, table(["Round", "Surveys", "Before", "Sensitivity", "After", "Cost so far"],
    made.map((round) => [timeText(summary, round.time), round.surveys, perCent(round.prior), round.sensitivity === null ? "–" : perCent(round.sensitivity),
      perCent(round.probability), money(summary, round.cost)]))),
  paragraph(series.breeds ? "Between the rounds, the animals breed, die and move as individuals."
    : "This is for one animal that moves, and neither breeds nor dies.", "soft"));
}

async function showAbsence(run) {
  for (const series of run.absence.series) await showSeries(run, series);
}
