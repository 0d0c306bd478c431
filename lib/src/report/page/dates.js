// Times as dates. `owner` is a summary, a fit or a plan; it has `dates` if its scenario has a Start.

const DAY = 864e5;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** Converts between a time (column 0) and milliseconds since 1970 (column 1). */
function converted(owner, value, from) {
  owner.knots = owner.knots ?? owner.dates.map(([time, day]) => [time, Date.parse(day)]);
  const later = owner.knots.findIndex((knot, k) => k > 0 && knot[from] >= value);
  const [a, b] = later < 0 ? owner.knots.slice(-2) : owner.knots.slice(later - 1, later + 1);
  return a[1 - from] + (b[1 - from] - a[1 - from]) * (value - a[from]) / (b[from] - a[from]);
}

function dateOf(owner, time) {
  // Round-off, and the unequal days of leap years, must not turn a midnight into the day before.
  return new Date(Math.floor(converted(owner, time, 0) / DAY + 0.1) * DAY);
}

/** Such as "15 Mar 2027", or "year 2.5" with no Start. */
function timeText(owner, time, digits = 6) {
  if (time === null) return "–";
  if (!owner.dates) return `${units(owner).time} ${amount(time, digits)}`;
  const date = dateOf(owner, time);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}

/** At most about `count` round times from `low` to `high`, as [time, label]. */
function timeTicks(owner, low, high, count) {
  const range = (first, last, step) => Array.from({ length: Math.max(0, Math.floor(last / step + 1e-9) - Math.ceil(first / step - 1e-9) + 1) },
    (_, k) => (Math.ceil(first / step - 1e-9) + k) * step);
  const roundAbove = (least) => [1, 2, 2.5, 5, 10].map((factor) => factor * roundBelow(least)).find((step) => step >= least);
  const [first, last] = owner.dates ? [low, high].map((time) => converted(owner, time, 0) / DAY) : [];
  if (!owner.dates || last - first < 2) return range(low, high, roundAbove((high - low) / count)).map((time) => [time, amount(time, 5)]);
  const gap = (last - first) / count;
  const tick = (ms, label) => [converted(owner, ms, 1), label(new Date(ms))];
  if (gap <= 14) {
    return range(first, last, [1, 2, 7, 14].find((days) => days >= gap))
      .map((day) => tick(day * DAY, (date) => `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`));
  }
  const months = [1, 2, 3, 6, 12].find((step) => 30.5 * step >= gap) ?? 12 * Math.ceil(roundAbove(gap / 365));
  const monthOf = (day) => 12 * new Date(day * DAY).getUTCFullYear() + new Date(day * DAY).getUTCMonth();
  return range(monthOf(first - 0.5) + 1, monthOf(last + 0.1), months).map((month) =>
    tick(new Date(0).setUTCFullYear(0, month), (date) => `${months < 12 ? MONTHS[date.getUTCMonth()] + " " : ""}${date.getUTCFullYear()}`));
}

function timeAxis(owner, options = { min: 0, max: owner.end }) {
  const scale = axis(owner.dates ? "" : units(owner).time, options);
  if (!owner.dates) return scale;
  let labels = new Map();
  scale.afterBuildTicks = (own) => {
    const room = own.isHorizontal() ? own.maxWidth / 90 : own.maxHeight / 45;
    labels = new Map(timeTicks(owner, own.min, own.max, Math.max(2, Math.floor(room))));
    own.ticks = [...labels.keys()].map((value) => ({ value }));
  };
  scale.ticks.callback = (value) => labels.get(value);
  return scale;
}

/** Runs that start on different days can only be compared by their times. */
function commonCalendar(summaries) {
  const longest = summaries.reduce((a, b) => (b.end > a.end ? b : a));
  const agree = summaries.every((summary) => String(summary.dates?.[0]) === String(longest.dates?.[0]));
  return agree ? longest : { ...longest, dates: null };
}
