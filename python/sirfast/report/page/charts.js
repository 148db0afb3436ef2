// Draws a figure's plot, legend and table.

// Plotly is large. It comes last in the page, so that the table need not wait for it, and is run from
// a blob, which the browser compiles on another thread; the comment asks it to compile it all there.
async function loadPlotly() {
  await new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
  const parts = ["//# allFunctionsCalledOnLoad\n", byId("plotly-source").textContent];
  const src = URL.createObjectURL(new Blob(parts, { type: "text/javascript;charset=utf-8" }));
  await new Promise((onload, onerror) => document.body.append(element("script", { src, onload, onerror })));
}

// Plotly reads a few HTML tags in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const positive = (values) => values.map((value) => (value > 0 ? value : null));

const line = (name, x, y, color, style = {}) => ({ name, x, y, mode: "lines", line: { color, width: 2, ...style } });
const dots = (name, x, y, color, size = 5) => ({ name, x, y, mode: "markers", marker: { color, size } });

function axis(title, more = {}) {
  const look = { gridcolor: "#eceef1", linecolor: colours.grey, showline: true, zeroline: false };
  return { title: { text: title, standoff: 6 }, automargin: true, hoverformat: ",.4~r", ...look, ...more };
}

// Ticks of two short lines, which fit on a phone.
function dateAxis(title = "Date") {
  const tickformatstops = [
    { dtickrange: [null, 8e7], value: "%H:%M\n%-d %b" },
    { dtickrange: [8e7, 2e9], value: "%-d %b\n%Y" },
    { dtickrange: [2e9, "M11"], value: "%b\n%Y" },
  ];
  const nticks = innerWidth < 500 ? 5 : 7;
  return axis(title, { type: "date", hoverformat: "%Y-%m-%d", tickformatstops, nticks, tickangle: 0 });
}

// A logarithmic axis with round ticks, few enough never to collide.
function logAxis(title, ...series) {
  let [low, high] = [Infinity, 0];
  for (const value of series.flat()) {
    if (value > 0 && value < Infinity) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (!(high > 0)) return axis(title);
  const [from, to] = [Math.log10(low), Math.log10(high)];
  const margin = Math.max((to - from) * 0.05, 0.02);
  const more = { type: "log", range: [from - margin, to + margin] };
  if (to - from < 0.7) return axis(title, { ...more, tickformat: ",.3~r", nticks: 5 });
  const tickvals = [];
  const stride = Math.ceil((to - from) / 6);
  for (let power = Math.floor(from / stride) * stride; power <= to + 1; power += stride) {
    for (const digit of to - from < 2.2 ? [1, 2, 5] : [1]) tickvals.push(digit * 10 ** power);
  }
  const label = formatter({ notation: "compact", maximumSignificantDigits: 1 });
  return axis(title, { ...more, tickvals, ticktext: tickvals.map(label) });
}

const guide = (ends) => ({ type: "line", line: { color: colours.grey, width: 1, dash: "dash" }, ...ends });
const levelOne = () => guide({ xref: "paper", x0: 0, x1: 1, y0: 1, y1: 1 });

const hasValues = (trace) => (trace.z?.flat() ?? trace.y).some(Number.isFinite);

function legendOf(traces) {
  const named = new Map(traces.filter((trace) => trace.name).map((trace) => [trace.name, trace]));
  return [...named].map(([name, trace]) => {
    const mark = element("i", { className: trace.marker ? "dot" : trace.line.dash ? "dash" : "" });
    mark.style.color = (trace.marker ?? trace.line).color;
    return element("span", {}, mark, name);
  });
}

// Shows `reason` in place of a plot with nothing in it. Returns the plot's element.
function draw(id, allTraces, layout, reason) {
  const [plot, note, legend] = [".plot", ".reason", ".legend"].map((part) => byId(id).querySelector(part));
  const traces = allTraces.filter((trace) => trace.keep || hasValues(trace));
  plot.hidden = traces.length === 0;
  note.hidden = !plot.hidden;
  note.textContent = reason;
  legend.replaceChildren(...legendOf(traces));
  if (plot.hidden) return plot;
  const base = {
    width: plot.clientWidth,
    height: plot.clientHeight,
    margin: { l: 56, r: 18, t: 8, b: 40 },
    font: { family: "system-ui, sans-serif", size: 12, color: colours.ink },
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a swipe scrolls the page
  };
  Plotly.react(plot, traces, { ...base, ...layout }, { displayModeBar: false, typesetMath: false });
  return plot;
}

function fillTable(id, headers, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const table = byId(id).querySelector("table");
  table.hidden = rows.length === 0;
  table.replaceChildren(
    element("thead", {}, row("th", headers)),
    element("tbody", {}, ...rows.map((cells) => row("td", cells))),
  );
}
