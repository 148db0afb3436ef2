// Charts in plain SVG. A chart is a list of layers, each with a `kind`, a `name`, a `colour` and `x`:
// a line or dots have `y`; a band has `lower` and `upper`; bars have `y` and `days`, and perhaps
// `lower`, and end on their x; rules are upright lines, with `labels` if they are numbered marks.
// The pointer reads out every named layer, unless it `isUnread`.

const layer = (kind) => (name, x, y, colour, more) => ({ kind, name, x, y, colour, ...more });
const [line, dots, bars] = ["line", "dots", "bars"].map(layer);
const band = (name, x, lower, upper, colour) => ({ kind: "band", name, x, lower, y: upper, colour, opacity: 0.22 });
const rules = (name, x, colour, labels) => ({ kind: "rules", name, x, y: [], colour, labels });

// The unbroken stretches of a layer, as lists of its rows.
function stretches(rows, isKnown) {
  const found = [[]];
  for (const row of rows) isKnown(row) ? found.at(-1).push(row) : found.push([]);
  return found.filter((own) => own.length);
}

const outlined = (stroke) => (stroke ? { stroke, "stroke-dasharray": "3 2" } : {});

const PAINTERS = {
  line({ x, y, colour, width = 2, dash = "none" }, rows, at) {
    const parts = stretches(rows, (i) => at.has(y[i])).map((own) => `M${own.map((i) => at.point(x[i], y[i])).join("L")}h0`);
    const look = { "stroke-width": width, "stroke-dasharray": dash, "stroke-linejoin": "round", "stroke-linecap": "round" };
    return [svg("path", { d: parts.join(""), fill: "none", stroke: colour, ...look })];
  },
  dots({ x, y, colour, size = 5 }, rows, at) {
    const d = rows.map((i) => (at.has(y[i]) && Number.isFinite(x[i]) ? `M${at.point(x[i], y[i])}h0` : "")).join("");
    return [svg("path", { d, stroke: colour, "stroke-width": size, "stroke-linecap": "round" })];
  },
  band({ x, y, lower, colour, opacity }, rows, at) {
    const outline = (own) => [...own.map((i) => at.point(x[i], y[i])), ...own.toReversed().map((i) => at.point(x[i], lower[i]))];
    const parts = stretches(rows, (i) => at.has(y[i]) && at.has(lower[i])).map((own) => `M${outline(own).join("L")}z`);
    return [svg("path", { d: parts.join(""), fill: colour, opacity })];
  },
  bars({ x, y, days, lower, colour, opacity = 1, hasGaps = !lower, outline }, rows, at) {
    const bar = (i) => {
      const [left, right] = [at.x(x[i] + 0.5 - days[i]), at.x(x[i] + 0.5)];
      const gap = right - left > 4 && hasGaps ? 1 : 0;
      return `M${left} ${at.y(lower?.[i] ?? 0)}V${at.y(y[i])}H${right - gap}V${at.y(lower?.[i] ?? 0)}z`;
    };
    const tooHigh = lower ? [] : rows.filter((i) => y[i] > at.high);
    const arrows = tooHigh.map((i) => `M${at.x(x[i] + 0.5 - days[i] / 2)} ${at.top}l3.5 6h-7z`);
    const d = rows.filter((i) => y[i] > 0).map(bar).join("");
    return [svg("path", { d, fill: colour, opacity, ...outlined(outline) }), svg("path", { d: arrows.join(""), fill: colours.ink })];
  },
  rules({ x, colour, labels }, rows, at) {
    const shown = rows.filter((i) => at.isWithin(x[i]));
    if (!labels) {
      const d = shown.map((i) => `M${at.x(x[i])} ${at.top}V${at.bottom}`).join("");
      return [svg("path", { d, stroke: colour, "stroke-dasharray": "2 4" })];
    }
    let [before, level] = [-Infinity, 0];
    return shown.map((i) => {
      level = at.x(x[i]) - before < 17 ? level + 1 : 0;
      before = at.x(x[i]);
      const y = at.top + 18 + 18 * level;
      const stem = svg("path", { d: `M${before} ${y}V${at.bottom}`, stroke: colour, opacity: 0.3 });
      const label = svg("text", { x: before, y: y + 4, "text-anchor": "middle" }, labels[i]);
      return svg("g", { class: "mark" }, stem, svg("circle", { cx: before, cy: y, r: 8, fill: colour }), label);
    });
  },
};

function legendEntry({ kind, name, colour, opacity = 1, dash = "none", labels, outline }) {
  const box = svg("rect", { width: 16, height: 11, fill: colour, opacity, ...outlined(outline) });
  const dot = svg("circle", { cx: 8, cy: 6, r: labels ? 5 : 3, fill: colour });
  const d = kind === "line" ? "M0 6h16" : "M8 0v11";
  const stroke = svg("path", { d, stroke: colour, "stroke-width": 2, "stroke-dasharray": kind === "line" ? dash : "2 2" });
  const sample = kind === "dots" || labels ? dot : kind === "line" || kind === "rules" ? stroke : box;
  return element("span", {}, svg("svg", { width: 16, height: 11, "aria-hidden": true }, sample), name);
}

function axesOf(across, up, at, { level, xTitle }, width) {
  const text = (x, y, anchor, label) => svg("text", { x, y, "text-anchor": anchor }, label);
  const rule = (value, stroke) => svg("path", { d: `M${at.left} ${at.y(value)}H${at.right}`, stroke });
  const marks = across.ticks.map(([value]) => `M${at.x(value)} ${at.bottom}v4`).join("");
  const inside = (x, label) => Math.min(x, width - 3.6 * label.length);
  return [
    ...up.ticks.flatMap(([value, label]) => [rule(value, "#e6e9ed"), text(at.left - 6, at.y(value) + 4, "end", label)]),
    ...across.ticks.map(([value, label]) => text(inside(at.x(value), label), at.bottom + 17, "middle", label)),
    svg("path", { d: `M${at.left} ${at.bottom}H${at.right}${marks}`, stroke: colours.grey }),
    ...(level ? [rule(level, colours.ink)] : []),
    ...(xTitle ? [text((at.left + at.right) / 2, at.bottom + 34, "middle", xTitle)] : []),
  ];
}

// `chart` has `layers` and a `reason` to show if they are empty. It may have `log`, `height`, a
// `level` to mark, the `most` that the axis shows and its `smallestStep`, and the days to show as
// `range`. A chart that is not over time has its own scales `across` and `up`, and an `xTitle`.
function draw(id, chart) {
  const figure = byId(id);
  const [plot, legend, reason] = [".plot", ".legend", ".reason"].map((part) => figure.querySelector(part));
  const isDrawable = (value) => Number.isFinite(value) && (value > 0 || !chart.log);
  const [first, last] = chart.range ?? extent(chart.layers.map(({ x }) => x));
  const range = chart.range ?? [first - 0.5, last + 0.5];
  const isWithin = (x) => x >= range[0] && x <= range[1];
  const rowsOf = ({ x }) => [...x.keys()].filter((i) => chart.across || isWithin(x[i]) || isWithin(x[i + 1]));
  const shown = chart.layers.map((own) => [own, rowsOf(own)]).filter(([own, rows]) => {
    return rows.some((i) => (own.kind === "rules" ? isWithin(own.x[i]) : isDrawable(own.y[i])));
  });
  const isEmpty = shown.every(([own]) => own.kind === "rules");
  figure.chart = chart;
  plot.hidden = legend.hidden = figure.querySelector("figcaption").hidden = isEmpty;
  Object.assign(reason, { hidden: !isEmpty, textContent: chart.reason ?? "" });
  if (isEmpty) return;

  const [width, height] = [plot.clientWidth, chart.height ?? 230];
  const values = [[chart.level], ...shown.map(([own, rows]) => rows.map((i) => own.y[i]))];
  if (chart.log) values.push(...shown.map(([own, rows]) => rows.map((i) => own.lower?.[i])));
  const up = chart.up ?? (chart.log ? logScale(values) : linearScale(values, chart.most, chart.smallestStep));
  const across = chart.across ?? dateScale(range, Math.max(3, width / 95));
  const left = 12 + 7 * Math.max(3, ...up.ticks.map(([, label]) => label.length));
  const at = { left, right: width - 9, top: 7, bottom: height - (chart.xTitle ? 40 : 22), high: up.high, isWithin, has: isDrawable };
  const pixels = (from, to, share) => Math.round(10 * (from + (to - from) * Math.max(-20, Math.min(20, share)))) / 10;
  at.x = (value) => pixels(at.left, at.right, across.share(value));
  at.y = (value) => pixels(at.bottom, at.top, up.share(value));
  at.point = (x, y) => `${at.x(x)} ${at.y(y)}`;

  const frame = { x: at.left, y: at.top, width: width - at.left, height: at.bottom - at.top + 1 };
  const clipped = svg("svg", { ...frame, viewBox: Object.values(frame).join(" ") });
  clipped.append(...shown.flatMap(([own, rows]) => PAINTERS[own.kind](own, rows, at)));
  const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": true }, ...axesOf(across, up, at, chart, width), clipped);
  const named = new Map(shown.filter(([own]) => own.name).map(([own]) => [own.name, own]));
  legend.replaceChildren(...[...named.values()].map(legendEntry));
  plot.replaceChildren(picture);
  addReadout(plot, chart.across ? pointStops(shown, at) : dateStops(shown, at), at);
}

// Where the pointer and the arrow keys can stop, and what is read out there.
function dateStops(shown, at) {
  const readable = shown.filter(([own]) => own.name && own.kind !== "rules" && !own.isUnread);
  const dates = new Set(readable.flatMap(([own, rows]) => rows.filter((i) => at.has(own.y[i])).map((i) => own.x[i])));
  const reading = (date) => ([own]) => {
    const i = own.x.indexOf(date);
    if (!at.has(own.y[i])) return [];
    return `${own.name}: ${own.text?.(i) ?? (own.lower ? between(own.lower[i], own.y[i], amount) : amount(own.y[i]))}`;
  };
  const stop = (date) => ({ x: at.x(date), text: () => [day(date), ...readable.flatMap(reading(date))].join("\n") });
  return [...dates].filter(at.isWithin).sort((a, b) => a - b).map(stop);
}

function pointStops(shown, at) {
  const stops = shown.flatMap(([{ x, y, names }]) => (names ?? []).map((name, i) => {
    return { x: at.x(x[i]), y: at.y(y[i]), text: () => `${name}\n${amount(x[i])}, ${amount(y[i])}` };
  }));
  return stops.sort((a, b) => a.x - b.x);
}

function addReadout(plot, stops, at) {
  const readout = element("div", { className: "readout", role: "status" });
  const cursor = svg("path", { stroke: colours.ink, opacity: 0.5 });
  plot.firstChild.append(cursor);
  plot.append(readout);
  let place = stops.length;
  const show = (stop) => {
    cursor.setAttribute("d", stop ? `M${stop.x} ${at.top}V${at.bottom}` : "");
    readout.textContent = stop?.text() ?? "";
    if (stop) readout.style.left = `${Math.max(0, stop.x > at.right / 2 ? stop.x - readout.offsetWidth - 10 : stop.x + 10)}px`;
  };
  plot.onpointermove = plot.onpointerdown = ({ clientX, clientY }) => {
    const { left, top } = plot.getBoundingClientRect();
    const distance = ({ x, y }) => Math.hypot(clientX - left - x, y === undefined ? 0 : clientY - top - y);
    place = stops.reduce((best, own, i) => (distance(own) < distance(stops[best]) ? i : best), 0);
    show(stops[place]);
  };
  plot.onpointerleave = ({ pointerType }) => pointerType === "touch" || show(null);
  plot.onblur = () => show(null);
  plot.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (!step) return;
    event.preventDefault();
    place = Math.max(0, Math.min(stops.length - 1, place + step));
    show(stops[place]);
  };
}
