// Maps, and the slider that moves them through time.

const EMPTY_LAND = [226, 228, 231];
const SEA = "#f3f8fb";
const MAP_SCALE = 2; // canvas pixels for each pixel of data, so that lines and text are sharp

/** Levels are 0 off the land, else 1 to 255. They come as deflated differences within each picture. */
async function unpack(text, pixels) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; ++k) bytes[k] = binary.charCodeAt(k);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const changes = new Uint8Array(await new Response(stream).arrayBuffer());
  return (index = 0) => {
    const levels = changes.slice(index * pixels, (index + 1) * pixels);
    for (let k = 1; k < pixels; ++k) levels[k] += levels[k - 1];
    return levels;
  };
}

/** A canvas with one pixel for each level. `shade` gives a level's colour, or null for none. */
function painted(levels, columns, rows, shade) {
  const palette = new Uint8Array(1024);
  for (let level = 0; level < 256; ++level) {
    const rgb = shade(level);
    if (rgb) palette.set([...rgb, 255], 4 * level);
  }
  const words = new Uint32Array(palette.buffer);
  const image = new ImageData(columns, rows);
  const pixels = new Uint32Array(image.data.buffer);
  for (let k = 0; k < pixels.length; ++k) pixels[k] = words[levels[k]];
  const canvas = element("canvas", { width: columns, height: rows });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

/** Densities are stored as the root of their share of the run's highest. */
function densityShade(highest, scaleTop, useRoot) {
  return (level) => {
    const share = ((level - 1) / 254) ** 2 * highest / (scaleTop || 1);
    if (level < 2) return level === 0 ? null : EMPTY_LAND;
    return viridis(useRoot ? Math.sqrt(share) : share);
  };
}

function units(summary) {
  const length = { 1000: "km", 1: "m" }[summary.metres_per_unit] ?? "";
  return { length, density: length ? `per ${length}²` : "density", time: length || summary.crs ? summary.time_unit : "time" };
}

class MapView {
  constructor(run) {
    this.data = run.pictures;
    this.lengthUnit = units(run.summary).length;
    const { columns, rows } = this.data;
    this.letter = Math.round(Math.max(columns, rows * 0.62, 200) * MAP_SCALE / 30);
    this.width = Math.max(columns * MAP_SCALE, 0.5 * rows * MAP_SCALE) + this.letter;
    this.height = rows * MAP_SCALE + 3 * this.letter;
    this.canvas = element("canvas", { className: "map", width: this.width, height: this.height, role: "img", ariaLabel: "map" });
  }

  /** `layers` are [levels, shade] pairs, the lowest first. */
  draw(...layers) {
    const { columns, rows } = this.data;
    const context = this.canvas.getContext("2d");
    context.fillStyle = SEA;
    context.fillRect(0, 0, this.width, this.height);
    context.save();
    context.translate((this.width - columns * MAP_SCALE) / 2, this.letter / 2);
    for (const [levels, shade] of layers) {
      context.drawImage(painted(levels, columns, rows, shade), 0, 0, columns * MAP_SCALE, rows * MAP_SCALE);
    }
    context.lineJoin = "round";
    this.stroke(context, this.data.borders, "#ffffffb0", this.letter / 22);
    this.stroke(context, this.data.shore, "#39434f", this.letter / 45);
    context.restore();
    this.drawScaleBar(context);
  }

  /** Draws a disc at a place on the map. Its radius is in letters. */
  mark(x, y, radius, fill, label = "") {
    const { columns, corner, pixel } = this.data;
    const context = this.canvas.getContext("2d");
    const at = [(this.width - columns * MAP_SCALE) / 2 + MAP_SCALE * (x - corner[0]) / pixel, this.letter / 2 + MAP_SCALE * (corner[1] - y) / pixel];
    context.beginPath();
    context.arc(...at, radius * this.letter, 0, 2 * Math.PI);
    context.fillStyle = fill;
    context.fill();
    Object.assign(context, { fillStyle: INK, font: `${0.8 * this.letter}px system-ui, sans-serif`, textAlign: "center" });
    context.fillText(label, ...at);
  }

  stroke(context, paths, style, width) {
    context.beginPath();
    for (const path of paths) {
      for (let k = 0; k < path.length; k += 2) {
        context[k === 0 ? "moveTo" : "lineTo"](path[k] * MAP_SCALE / 10, path[k + 1] * MAP_SCALE / 10);
      }
    }
    context.strokeStyle = style;
    context.lineWidth = width;
    context.stroke();
  }

  drawScaleBar(context) {
    const perPixel = this.data.pixel / MAP_SCALE;
    const length = roundBelow(this.width * perPixel / 3);
    const y = this.height - this.letter;
    context.fillStyle = INK;
    context.fillRect(this.letter, y - this.letter / 8, length / perPixel, this.letter / 4);
    context.font = `${this.letter}px system-ui, sans-serif`;
    context.textBaseline = "middle";
    context.fillText(`${amount(length)} ${this.lengthUnit}`, 1.4 * this.letter + length / perPixel, y);
  }
}

/** A slider over `times`, with a play button and a choice of scale. Calls show(time, useRoot). */
function timeControls(times, summary, show) {
  const slider = element("input", { type: "range", min: 0, max: times.length - 1, ariaLabel: units(summary).time });
  slider.value = times.length - 1;
  const shown = element("output", {});
  const root = element("input", { type: "checkbox" });
  const button = element("button", {}, "Play");
  const update = () => {
    shown.textContent = timeText(summary, times[slider.value]);
    show(times[slider.value], root.checked);
  };
  let timer = null;
  const toggle = () => {
    timer = timer ? clearInterval(timer) : setInterval(() => {
      slider.value = (Number(slider.value) + 1) % times.length;
      update();
      if (slider.value === slider.max) toggle();
    }, 120);
    button.textContent = timer ? "Pause" : "Play";
  };
  slider.addEventListener("input", update);
  root.addEventListener("change", update);
  button.addEventListener("click", toggle);
  update();
  return element("div", { className: "controls" }, button, slider, shown, element("label", { className: "soft" }, root, " bring out low densities"));
}

/** Adds a map of one species to a figure. Returns a function of (time, useRoot) that draws it. */
async function densityMap(figure, run, name, scaleTop) {
  const { columns, rows, times, levels } = run.pictures;
  const frame = await unpack(levels[name], columns * rows);
  const view = new MapView(run);
  let bar = element("div", {});
  figure.append(view.canvas, bar);
  return (time, useRoot) => {
    const gaps = times.map((other) => Math.abs(other - time));
    view.draw([frame(gaps.indexOf(Math.min(...gaps))), densityShade(run.highest[name], scaleTop, useRoot)]);
    bar.replaceWith((bar = colourBar(0, scaleTop, units(run.summary).density, useRoot ? Math.sqrt : undefined)));
  };
}

/** One of the maps that stand still, as a canvas. */
async function stillMap(summary, pictures, name, scaleTop, annotate = () => {}) {
  const view = new MapView({ pictures, summary });
  const levels = await unpack(pictures.maps[name].levels, pictures.columns * pictures.rows);
  view.draw([levels(), densityShade(pictures.maps[name].highest, scaleTop, false)]);
  annotate(view);
  return view.canvas;
}

const MAP_NOTE = "Grey land has none of the species, or too few to show. Pale lines part the zones.";
