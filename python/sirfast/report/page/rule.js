// The universal rule: real points through time, beside mismatched ones.

const BACKDROP = 1500;
const rule = { timer: null };

// Every region's points, with the frame of each. The x axis shows 1 + I/R, so that the rule is straight on logs.
async function rulePoints() {
  const frames = report.sir.frames;
  const points = { frame: [], x: [], y: [], share: [], departure: [], names: [] };
  const parts = figuresOf(report.sir).filter((region) => !region.is_total);
  for (const [number, rowsOf] of (await Promise.all(parts.map(load))).entries()) {
    const { date, infected, removed, excess } = rowsOf("series");
    for (let row = 0, frame = 0; row < date.length; row++) {
      while (frames[frame] < date[row]) frame++;
      if (!(excess[row] > 0 && removed[row] > 0)) continue;
      const x = 1 + infected[row] / removed[row];
      points.frame.push(frame);
      points.x.push(x);
      points.y.push(x * (1 + excess[row]));
      points.share.push((100 * (infected[row] + removed[row])) / parts[number].population);
      points.departure.push(100 * excess[row]);
      points.names.push(parts[number].name);
    }
  }
  return points;
}

function pointsWhere(isWanted) {
  const rows = [...rule.points.x.keys()].filter(isWanted);
  return Object.fromEntries(Object.entries(rule.points).map(([key, values]) => [key, rows.map((row) => values[row])]));
}

function fitLines({ slope, intercept, slope_fixed }, high) {
  if (slope === null) return [];
  const x = Array.from({ length: 41 }, (_, i) => high ** (i / 40));
  return [
    line("Free fit", x, x.map((own) => slope * (own - 1) + intercept), colours.ink, { width: 1 }),
    line("Fixed fit", x, x.map((own) => slope_fixed * (own - 1) + 1), colours.vermilion, { dash: "2 5" }),
  ];
}

function describeFit(fit) {
  if (fit.slope === null) return "There are too few points for a fit.";
  return (
    `Over ${whole(fit.n_points)} points, the free fit has slope ${fine(fit.slope)}, intercept ` +
    `${fine(fit.intercept)} and r² ${fine(fit.r2)}; the fixed fit has slope ${fine(fit.slope_fixed)}.`
  );
}

function ruleAxes({ x, y }) {
  const look = { log: true, xTitle: "1 + infected / removed", height: 280, reason: "There are too few points." };
  return { across: logScale([x, [1]]), up: logScale([y, [1]]), ...look };
}

function drawMoment() {
  const frame = Number(byId("slider").value);
  byId("moment").textContent = byId("slider").ariaValueText = day(report.sir.frames[frame]);
  const now = pointsWhere((row) => rule.points.frame[row] === frame);
  const both = (x, y) => [
    dots("Other dates", rule.backdrop[x], rule.backdrop[y], "#c9cdd3", { size: 4 }),
    dots("A region on this date", now[x], now[y], colours.blue, { size: 6, names: now.names }),
  ];
  draw("real", { ...rule.real, layers: [...both("x", "y"), ...fitLines(report.sir.pooled, rule.real.across.high)] });
  draw("departure", { ...rule.departure, layers: both("share", "departure") });
}

function drawMismatched() {
  const { x = [], y = [], fit = null } = report.sir.mismatched ?? {};
  const shifted = x.map((value) => 1 + value);
  const axes = ruleAxes({ x: shifted, y });
  const layers = [dots("Random counts", shifted, y, colours.green, { size: 4 }), ...(fit ? fitLines(fit, axes.across.high) : [])];
  draw("shuffled", { ...axes, layers });
  const how = "Each takes its cases, removals and population from three unrelated rows, and is kept if it is within the range of the data.";
  byId("shuffled").querySelector("figcaption").textContent = fit ? `${describeFit(fit)} ${how}` : "";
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
    if (byId("sir").hidden) return togglePlay();
    slider.value = Number(slider.value) + Math.ceil(report.sir.frames.length / 150);
    drawMoment();
    rule.timer = setTimeout(advance, 80);
    if (slider.value === slider.max) togglePlay();
  };
  advance();
}

async function setUpRule() {
  const all = (rule.points = await rulePoints());
  const stride = Math.ceil(all.x.length / BACKDROP);
  rule.backdrop = pointsWhere((row) => row % stride === 0);
  rule.real = ruleAxes(all);
  const scales = { across: linearScale([all.share]), up: linearScale([all.departure]) };
  rule.departure = { ...rule.real, ...scales, log: false, xTitle: "Confirmed (% of population)" };
  const thinned = stride > 1 ? ` The grey points are a sample of ${whole(rule.backdrop.x.length)}.` : "";
  byId("real").querySelector("figcaption").textContent = describeFit(report.sir.pooled) + thinned;
  const last = report.sir.frames.length - 1;
  Object.assign(byId("slider"), { max: last, value: last, oninput: drawMoment });
  byId("play").onclick = togglePlay;
}

async function showRule() {
  await (rule.ready ??= setUpRule());
  if (byId("sir").hidden) return;
  drawMoment();
  drawMismatched();
}
