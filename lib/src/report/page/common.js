// Elements, numbers, colours and charts. Users' text only ever enters the page as text nodes.
"use strict";

// Okabe and Ito's palette, and samples of viridis: both stay distinct with colour blindness.
const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#7a7a7a"];
const VIRIDIS = [
  [68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140],
  [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37],
];
const DASHES = [[], [7, 3], [2, 2], [9, 3, 2, 3]];
const INK = "#1c2430";

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function paragraph(text, className = "") {
  return element("p", { className }, text);
}

/** Adds a titled section to the page, and returns it. */
function section(title, ...children) {
  const node = element("section", {}, element("h2", {}, title), ...children);
  document.querySelector("main").append(node);
  return node;
}

function heading(title, subtitle) {
  document.title = title + " – Skerry";
  document.querySelector("main").append(element("h1", {}, title), paragraph(subtitle, "soft"));
}

/** Adds a grid for figures to `parent`, and returns a function that adds one to it. */
function panels(parent, leastWidth = 270) {
  const grid = parent.appendChild(element("div", { className: "panels" }));
  grid.style.setProperty("--least", leastWidth + "px");
  return (caption, ...children) => grid.appendChild(element("figure", {}, element("figcaption", {}, caption), ...children));
}

function table(header, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  return element("table", {}, ...(header ? [row("th", header)] : []), ...rows.map((cells) => row("td", cells)));
}

function amount(value, digits = 3) {
  if (value === null || value === undefined) return "–";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e10)) return value.toExponential(digits - 1).replace(/\.?0+e/, "e");
  // Minus zero equals zero, and would be printed with its sign.
  return (value === 0 ? 0 : value).toLocaleString("en", { maximumSignificantDigits: digits }).replace("-", "−");
}

function capitalised(text) {
  return text.replace(/^./u, (letter) => letter.toUpperCase());
}

/** A sum of money. A symbol stands directly before it, and a code such as EUR with a space. */
function money(owner, value, digits = 3) {
  return `${owner.currency}${/\p{L}$/u.test(owner.currency) ? "\u00a0" : ""}${amount(value, digits)}`;
}

function colour(index) {
  return PALETTE[index % PALETTE.length];
}

function viridis(share) {
  const place = Math.min(Math.max(share, 0), 1) * (VIRIDIS.length - 1);
  const low = Math.min(Math.floor(place), VIRIDIS.length - 2);
  return VIRIDIS[low].map((part, k) => Math.round(part + (place - low) * (VIRIDIS[low + 1][k] - part)));
}

/** The largest of 1, 2 and 5 times a power of ten that is at most `limit`. */
function roundBelow(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * [5, 2, 1].find((factor) => factor * power <= limit * (1 + 1e-12));
}

/** A legend for values from `low` to `high`; `place` maps a share of that range to the ramp. */
function colourBar(low, high, unit, place = (share) => share, label = null) {
  const ramp = element("div", { className: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${VIRIDIS.map((rgb) => `rgb(${rgb})`)})`;
  const ticks = element("div", { className: "ticks" });
  const tick = (value, at) => {
    ticks.appendChild(element("span", {}, (label ?? amount)(value))).style.left = 100 * at + "%";
  };
  tick(low, 0);
  const step = high > low && !label ? roundBelow((high - low) / 2.5) : Infinity;
  for (let value = Math.ceil(low / step) * step, last = 0; value < high; value += step) {
    const at = place((value - low) / (high - low));
    if (at - last > 0.15 && at < 0.84) tick(value, (last = at));
  }
  tick(high, 1);
  return element("div", {}, ramp, ticks, element("div", { className: "unit" }, unit));
}

/** A legend of [name, colour] pairs. */
function keys(entries) {
  return element("div", { className: "keys" }, ...entries.map(([name, fill]) => {
    const swatch = element("i", {});
    swatch.style.background = fill;
    return element("span", {}, swatch, name);
  }));
}

function axis(title, options = {}) {
  return {
    type: "linear",
    title: { display: Boolean(title), text: title },
    grid: { color: "#eceff3" },
    // Chart.js leaves out the labels that would overlap, but only if their number has no limit.
    ticks: { maxRotation: 0, autoSkipPadding: 18, includeBounds: false, callback: (value) => amount(value, 5) },
    ...options,
  };
}

function curve(label, xs, ys, index, style = {}) {
  const stroke = colour(index);
  return {
    label,
    data: xs.map((x, k) => ({ x, y: ys[k] })),
    showLine: true,
    pointRadius: 0,
    pointHitRadius: 4,
    borderWidth: 1.8,
    borderColor: stroke,
    backgroundColor: stroke,
    borderDash: DASHES[Math.floor(index / PALETTE.length) % DASHES.length],
    ...style,
  };
}

function dots(label, xs, ys, index, radius) {
  return curve(label, xs, ys, index, { showLine: false, pointRadius: radius, borderWidth: 0 });
}

/** Draws a chart into a figure. `settings` may have type, labels, indexAxis and plugins. */
function chart(figure, datasets, x, y, settings = {}) {
  const canvas = element("canvas", { role: "img", ariaLabel: figure.firstChild.textContent });
  figure.append(element("div", { className: "chart" }, element("div", {}, canvas)));
  const named = datasets.filter((set) => set.label);
  if (named.length > 1) figure.append(keys(named.map((set) => [set.label, set.backgroundColor])));
  return new Chart(canvas, {
    type: settings.type ?? "scatter",
    data: { labels: settings.labels, datasets },
    plugins: settings.plugins ?? [],
    options: {
      animation: false,
      maintainAspectRatio: false,
      devicePixelRatio: Math.max(2, window.devicePixelRatio),
      indexAxis: settings.indexAxis ?? "x",
      scales: { x, y },
      plugins: { legend: { display: false } },
    },
  });
}

function speciesTitle(species) {
  if (species.meaning === species.name) return species.name;
  return species.is_named ? capitalised(species.meaning) : `${capitalised(species.meaning)} (${species.name})`;
}

function showSettings(title, rows) {
  const blocks = [...new Set(rows.map((row) => row[0]))].map((name) =>
    element("section", {}, element("h3", {}, name), table(null, rows.filter((row) => row[0] === name).map((row) => row.slice(1)))));
  section(title, element("div", { className: "settings" }, ...blocks));
}
