// The heat map of the sweep, whose rows are those of the table above it.

const HEAT_ROW = 17;
const heat = { rows: [] };

function heatClasses(metric, sweeps) {
  if (metric === "r_eff") return { limits: [0.5, 0.8, 1.25, 2], fills: colours.diverging };
  return { limits: fifths(sweeps.flatMap((sweep) => sweep[metric])), fills: RATE_COLOURS };
}

async function drawHeatMap(rows) {
  const sweeps = (await Promise.all(rows.map(load))).map((rowsOf) => rowsOf("sweep"));
  if (rows !== heat.rows || byId("sir").hidden) return;
  const [metric, plot, frames] = [heat.metric(), byId("heatmap").querySelector(".plot"), report.sir.frames];
  const { limits, fills } = heatClasses(metric, sweeps);
  const [width, height] = [plot.clientWidth, HEAT_ROW * rows.length];
  const [left, longest] = width < 500 ? [95, 13] : [190, 28];
  const step = frames.length > 1 ? frames[1] - frames[0] : 1;
  const across = dateScale([frames[0] - step, frames.at(-1)], Math.max(2, (width - left) / 95));
  const x = (date) => (left + (width - left) * across.share(date)).toFixed(1);

  const paths = fills.map(() => []);
  sweeps.forEach((sweep, place) => sweep[metric].forEach((value, i) => {
    const from = x(sweep.date[i - 1] ?? sweep.date[i] - step);
    const cell = `M${from} ${place * HEAT_ROW}H${x(sweep.date[i])}v${HEAT_ROW - 1}H${from}z`;
    if (Number.isFinite(value) && !sweep.doubtful[i]) paths[limits.filter((limit) => value >= limit).length].push(cell);
  }));
  const short = (name) => (name.length > longest ? `${name.slice(0, longest - 6)}…${name.slice(-5)}` : name);
  plot.replaceChildren(svg(
    "svg",
    { viewBox: `0 0 ${width} ${height + 22}`, role: "img", "aria-label": `Heat map of ${metric}` },
    svg("rect", { x: left, width: width - left, height, fill: REPORTED }),
    ...paths.map((cells, i) => svg("path", { d: cells.join(""), fill: fills[i], "shape-rendering": "crispEdges" })),
    ...rows.map(({ name }, place) => svg("text", { x: left - 6, y: place * HEAT_ROW + 12, "text-anchor": "end" }, short(name))),
    ...across.ticks.map(([date, label]) => svg("text", { x: Math.min(x(date), width - 28), y: height + 15, "text-anchor": "middle" }, label)),
  ));
  const entries = [...classLabels(limits).map((name, i) => ({ name, colour: fills[i] })), { name: "None, 0 or doubtful", colour: REPORTED }];
  byId("heatmap").querySelector(".legend").replaceChildren(...entries.map(legendEntry));
}
