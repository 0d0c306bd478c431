// The maps and the calendar of a campaign's works. They are vector graphics, which print sharply.

const LAND = "#e9e6dc";
const COVERED = "#b9dcf2";
const GAP = PALETTE[5];
const MOST_CALENDAR_MARKS = 400;

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

/** A map of the land, 400 units wide. Lines are lists of x and y in turn. */
class WorksMap {
  constructor(campaign) {
    const ranges = [0, 1].map((axis) => campaign.shore.flat().filter((_, k) => k % 2 === axis)
      .reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]));
    const [width, height] = ranges.map(([low, high]) => high - low);
    this.scale = Math.min(376 / width, 400 / height);
    this.origin = [(ranges[0][0] + ranges[0][1]) / 2 - 200 / this.scale, ranges[1][1] + 12 / this.scale];
    this.height = height * this.scale + 48;
    this.campaign = campaign;
    this.svg = shape("svg", { class: "works", viewBox: `0 0 400 ${this.height}`, role: "img", "aria-label": "map" },
      shape("rect", { width: 400, height: this.height, fill: SEA }));
    this.fill(campaign.shore, LAND);
  }

  path(lines, joint = "L", tail = "") {
    return lines.map((line) => line.map((value, k) => (k % 2 === 0
      ? (k === 0 ? "M" : joint) + ((value - this.origin[0]) * this.scale).toFixed(2)
      : " " + ((this.origin[1] - value) * this.scale).toFixed(2) + tail)).join("")).join("");
  }

  fill(rings, fill) {
    this.svg.append(shape("path", { d: this.path(rings), fill, "fill-rule": "evenodd" }));
  }

  stroke(d, stroke, width, attributes = {}) {
    this.svg.append(shape("path", { d, stroke, fill: "none", "stroke-width": width, "stroke-linecap": "round", "stroke-linejoin": "round", ...attributes }));
  }

  /** Land that the tracks' swath leaves out shows as a gap. */
  swath({ outline, tracks, swath }) {
    const land = outline ?? this.campaign.shore;
    const id = "land" + document.querySelectorAll("clipPath").length;
    this.svg.append(shape("clipPath", { id }, shape("path", { d: this.path(land), "clip-rule": "evenodd" })));
    this.fill(land, GAP);
    this.stroke(this.path(tracks), COVERED, swath * this.scale, { "clip-path": `url(#${id})` });
  }

  devices({ sites, spacing, response }) {
    const size = Math.min(5, spacing > 0 ? 0.55 * spacing * this.scale : 250 / Math.sqrt(sites.length));
    this.stroke(this.path([sites], "M", "h0"), response ? PALETTE[3] : INK, size);
  }

  finished() {
    this.stroke(this.path(this.campaign.shore), "#39434f", 0.7);
    this.campaign.fences.forEach((fence) => this.stroke(this.path(fence.lines), PALETTE[2], 2.5));
    const metres = roundBelow(130 / this.scale * this.campaign.metres_per_unit);
    const length = metres / this.campaign.metres_per_unit * this.scale;
    this.svg.append(shape("rect", { x: 12, y: this.height - 15, width: length, height: 3, fill: INK }),
      shape("text", { x: 18 + length, y: this.height - 9, "font-size": 15, fill: INK }, lengthText(metres)));
    return this.svg;
  }
}

function lengthText(metres) {
  return metres < 1000 ? `${amount(metres)} m` : `${amount(metres / 1000)} km`;
}

/** Returns the map of one control, and its legend. */
function controlMap(campaign, control) {
  const map = new WorksMap(campaign);
  const legend = [];
  if (control.swath > 0) {
    map.swath(control);
    legend.push(["covered", COVERED], ["not covered", GAP]);
  } else if (!control.sites) {
    map.fill(control.outline ?? campaign.shore, COVERED);
    legend.push(["treated", COVERED]);
  }
  if (control.tracks) {
    map.stroke(map.path(control.tracks), PALETTE[0], 0.8);
    legend.push(["tracks", PALETTE[0]]);
  }
  if (control.sites) {
    map.devices(control);
    legend.push(control.response ? ["sites used after a find nearby", PALETTE[3]] : [control.removes ? "traps" : "detectors", INK]);
  }
  if (campaign.fences.length > 0) legend.push(["fence", PALETTE[2]]);
  return [map.finished(), keys(legend)];
}

/** The [from, to] of each time that a control acts. Very many repeats are shown as one period. */
function periodsOf({ from, to, every, session }, end) {
  const last = Math.min(to, end);
  if (!(every > 0) || (last - from) / every > MOST_CALENDAR_MARKS) return [[from, last]];
  return Array.from({ length: Math.floor((last - from) / every + 1e-9) + 1 }, (_, k) => from + k * every)
    .filter((start) => start < to).map((start) => [start, Math.min(start + (session ?? 0), last)]);
}

/** `ends` gives the quantiles of the end of each control that a rule may stop, by its name. */
function calendar(summary, works, ends) {
  const per = (time) => `${100 * time / summary.end}%`;
  const placed = (className, left, width, ...children) => {
    const node = element("span", { className }, ...children);
    Object.assign(node.style, { left: per(left), width: width === null ? "" : per(width) });
    return node;
  };
  const ticks = timeTicks(summary, 0, summary.end, 5);
  const row = (label, ...marks) => [element("div", {}, label), element("div", { className: "lane" }, ...marks)];
  return element("div", { className: "calendar" }, ...works.flatMap((work) => {
    const end = ends.get(work.name);
    const bars = (until, className) => periodsOf(work, until).map(([from, to]) => placed(className, from, to - from));
    return row(capitalised(work.name), ...ticks.map(([time]) => placed("rule", time, null)),
      ...bars(end?.q95 ?? summary.end, "work maybe"), ...(work.response ? [] : bars(end?.q05 ?? summary.end, "work")));
  }), ...row(summary.dates ? "" : units(summary).time, ...ticks.map(([time, label]) => placed("date", time, null, label))));
}
