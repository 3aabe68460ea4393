// Small charts, in SVG.

const [BLUE, AMBER, GREY, RED, GREEN] = ["#1d5c9b", "#e09100", "#8d99a5", "#c2352b", "#2e8555"];

/** The next number that starts with 1, 2 or 5. */
function roundStep(atLeast) {
  const decade = Math.floor(Math.log10(atLeast));
  return [1, 2, 5, 10].map((first) => Number(`${first}e${decade}`)).find((step) => step >= atLeast);
}

/** Round ticks that hold the values, and nought too unless `fromZero` is false. */
function linearAxis(values, fromZero = true) {
  const high = values.reduce((a, b) => Math.max(a, b), 0) || 1;
  const low = fromZero ? 0 : Math.min(0.8 * high, ...values);
  const step = roundStep((high - low) / 5);
  const first = Math.floor(low / step);
  const ticks = Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, index) => (first + index) * step);
  return { ticks, label: number, share: (value) => (value - ticks[0]) / (ticks.at(-1) - ticks[0]) };
}

const logAxis = (ticks) => ({
  ticks,
  label: number,
  share: (value) => Math.log(value / ticks[0]) / Math.log(ticks.at(-1) / ticks[0]),
});
const CHANCE_AXIS = { ticks: [0, 0.25, 0.5, 0.75, 1], label: percent, share: (value) => value };

/** `marks(x, y)` draws inside the axes. `keys` are [words, colour]. */
function chart({ title, unit, across, up, marks, keys = [], width = 370, height = 150 }) {
  const [left, right, top, bottom] = [46, width - 14, 10, height - 22];
  const x = (value) => left + across.share(value) * (right - left);
  const y = (value) => bottom - up.share(value) * (bottom - top);
  const inside = { x: left - 5, y: top - 5, width: right - left + 10, height: bottom - top + 10 };
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title, style: `max-width: ${1.3 * width}px` },
    up.ticks.map((tick) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) }),
      svg("text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, up.label(tick)),
    ]),
    across.ticks.map((tick) =>
      svg("text", { x: x(tick), y: bottom + 16, "text-anchor": "middle" }, across.label(tick)),
    ),
    svg("svg", { ...inside, viewBox: Object.values(inside).join(" ") }, marks(x, y)),
  );
  const legend = html(
    "div",
    { class: "keys" },
    keys.map(([words, colour]) => key({ style: `background: ${colour}` }, words)),
  );
  return html("figure", {}, html("figcaption", {}, html("b", {}, title), html("span", {}, unit)), picture, legend);
}

const curve = (points, x, y, stroke, width = 2) =>
  svg("polyline", {
    points: points.map(([a, b]) => `${x(a)},${y(b)}`).join(" "),
    fill: "none",
    stroke,
    "stroke-width": width,
  });
const dot = (cx, cy, colour, words) => svg("circle", { cx, cy, r: 3.2, fill: colour }, svg("title", {}, words));

/** `bars` are {label, value, colour}. A value of NaN leaves a gap. */
function barChart(bars, frame) {
  const every = Math.ceil((bars.length * (bars[0].label.length * 7 + 8)) / ((frame.width ?? 370) - 56));
  const ticks = [...bars.keys()].filter((index) => index % every === 0);
  const across = { ticks, label: (index) => bars[index].label, share: (index) => (index + 0.5) / bars.length };
  const marks = (x, y) =>
    bars.map(({ label, value, colour = BLUE }, index) => {
      const width = Math.min(0.72 * (x(1) - x(0)), 54);
      const place = { x: x(index) - width / 2, y: y(value), width, height: y(0) - y(value) };
      if (Number.isNaN(value)) return svg("text", { x: x(index), y: y(0) - 4, "text-anchor": "middle" }, "?");
      return svg("rect", { ...place, fill: colour }, svg("title", {}, `${label}: ${number(value)}`));
    });
  return chart({ ...frame, across, up: linearAxis(bars.map((bar) => bar.value || 0)), marks });
}
