// The universal rule: real points through time, beside mismatched ones.

const BACKDROP = 1500;
const rule = { backdrop: null, axes: null, timer: null };

// Some rows of the series as points. The x axis shows 1 + I/R, so that the rule is straight on logs.
function pointsAt(rows) {
  const { infected, removed, excess } = tables.series.columns;
  const points = { x: [], y: [], share: [], departure: [], names: [] };
  for (const [region, row] of rows) {
    if (!Number.isFinite(excess[row])) continue;
    const x = 1 + infected[row] / removed[row];
    points.x.push(x);
    points.y.push(x * (1 + excess[row]));
    points.share.push((100 * (infected[row] + removed[row])) / region.population);
    points.departure.push(100 * excess[row]);
    points.names.push(plain(region.name));
  }
  return points;
}

function* seriesRows(wanted) {
  const { starts } = tables.series;
  for (const region of regions) {
    for (let row = starts[region.id]; row < starts[region.id + 1]; row++) if (wanted(row)) yield [region, row];
  }
}

function fitLines({ slope, intercept, slope_fixed }, [from, to]) {
  if (slope === null) return [];
  const x = Array.from({ length: 41 }, (_, i) => Math.max(1, 10 ** (from + ((to - from) * i) / 40)));
  return [
    line("Free fit", x, positive(x.map((v) => slope * (v - 1) + intercept)), colours.ink, { width: 1 }),
    line("Fixed fit", x, x.map((v) => slope_fixed * (v - 1) + 1), colours.vermilion, { dash: "dot" }),
  ].map((trace) => ({ ...trace, hoverinfo: "skip" }));
}

function describeFit(fit) {
  if (fit.slope === null) return "There are too few points for a fit.";
  return (
    `Over ${whole(fit.n_points)} points, the free fit has slope ${fine(fit.slope)}, intercept ` +
    `${fine(fit.intercept)} and r² ${fine(fit.r2)}; the fixed fit has slope ${fine(fit.slope_fixed)}.`
  );
}

const ruleAxes = (x, y) => ({ xaxis: logAxis("1 + infected / removed (ratio)", x), yaxis: logAxis("β / γ (ratio)", y) });

function drawMoment() {
  const frame = Number(byId("slider").value);
  const date = day(report.frames[frame]);
  byId("moment").textContent = byId("slider").ariaValueText = date;
  const now = pointsAt(seriesRows((row) => tables.series.columns.frame[row] === frame));
  const faint = (x, y) => ({ ...dots("Other dates", x, y, "#c9cdd3", 4), hoverinfo: "skip" });
  const current = (x, y) => {
    const hover = { text: now.names, hovertemplate: "%{text}<br>%{x}, %{y}<extra></extra>" };
    return { ...dots("A region on this date", x, y, colours.blue, 6), ...hover, keep: true };
  };
  const { backdrop } = rule;
  const { real, departure } = structuredClone(rule.axes);
  const fits = fitLines(report.pooled, real.xaxis.range ?? [0, 1]);
  draw("real", [faint(backdrop.x, backdrop.y), current(now.x, now.y), ...fits], real, "");
  draw("departure", [faint(backdrop.share, backdrop.departure), current(now.share, now.departure)], departure, "");
}

function drawMismatched() {
  const { x = [], y = [], fit = null } = report.mismatched ?? {};
  const shifted = x.map((value) => 1 + value);
  const axes = ruleAxes(shifted, y);
  const traces = [dots("Random counts", shifted, y, colours.green, 4), ...(fit ? fitLines(fit, axes.xaxis.range) : [])];
  draw("shuffled", traces, axes, "There are too few points to shuffle.");
  byId("shuffled").querySelector("figcaption").textContent = fit
    ? `${describeFit(fit)} Each takes its cases, removals and population from three unrelated rows, ` +
      "and is kept if its I/R and its share of the population are within the range of the data."
    : "";
}

function togglePlay() {
  const slider = byId("slider");
  const playing = rule.timer === null;
  clearTimeout(rule.timer);
  rule.timer = null;
  byId("play").textContent = playing ? "Pause" : "Play";
  if (!playing) return;
  if (slider.value === slider.max) slider.value = 0;
  const advance = () => {
    slider.value = Number(slider.value) + Math.ceil(report.frames.length / 150);
    drawMoment();
    rule.timer = setTimeout(advance, 80);
    if (slider.value === slider.max) togglePlay();
  };
  advance();
}

function setUpRule() {
  const all = pointsAt(seriesRows(() => true));
  const stride = Math.ceil(all.x.length / BACKDROP);
  const sample = ([key, values]) => [key, values.filter((_, i) => i % stride === 0)];
  rule.backdrop = Object.fromEntries(Object.entries(all).map(sample));
  const upTo = (values) => ({ range: [-0.04, 1.06].map((k) => k * values.reduce((a, b) => Math.max(a, b), 0)) });
  rule.axes = {
    real: ruleAxes(all.x, all.y),
    departure: {
      xaxis: axis("Confirmed (% of population)", upTo(all.share)),
      yaxis: axis("β / γ above 1 + I/R (%)", upTo(all.departure)),
    },
  };
  const thinned = stride > 1 ? ` The grey points are a sample of ${whole(rule.backdrop.x.length)}.` : "";
  byId("real").querySelector("figcaption").textContent = describeFit(report.pooled) + thinned;
  const last = report.frames.length - 1;
  Object.assign(byId("slider"), { max: last, value: last, oninput: whenIdle(drawMoment) });
  byId("play").onclick = togglePlay;
}
