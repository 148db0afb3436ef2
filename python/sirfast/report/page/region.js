// The section on one region.

const NEEDS_POPULATION = "This needs a population and some removals.";

function drawFacts(region) {
  const facts = {
    "Last date": day(region.last_date),
    Population: whole(region.population),
    Confirmed: whole(region.confirmed),
    "Active cases": whole(region.infected),
    [`r_eff, last ${report.window} days`]: hundredths(region.r_eff),
    Recoveries: region.recovery === "lag" ? "assumed lag" : "as reported",
    "β a day": fine(region.beta),
    "γ a day": fine(region.gamma),
    "Herd index": thousandths(region.herd_index),
    "Lasting onset": day(region.lasting_onset),
    "Regime, whole history": region.regime?.replace("_", " ") ?? "–",
    "Slope of the rule": fine(region.slope),
  };
  const fact = ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  const problem = ({ label, effect, serious, rows, date }) => {
    const where = `${whole(rows)} ${rows === 1 ? "row" : "rows"}${date === null ? "" : `, from ${day(date)}`}`;
    return element("li", {}, element(serious ? "strong" : "span", {}, label), ` (${where}). ${effect}`);
  };
  byId("name").textContent = region.name;
  byId("choice").value = region.id;
  byId("facts").replaceChildren(...Object.entries(facts).map(fact));
  byId("problems").replaceChildren(...region.problems.map(problem));
}

// Lines over time on a logarithmic axis.
function drawLog(id, traces, title, reason, more = {}) {
  const yaxis = logAxis(title, ...traces.map((trace) => trace.y), more.shapes ? [1] : []);
  draw(id, traces, { xaxis: dateAxis(), yaxis, ...more }, reason);
}

function drawCompartments(region) {
  const { date, infected, removed } = rowsOf("series", region);
  const susceptible = date.map((_, i) => (region.population ?? NaN) - infected[i] - removed[i]);
  const traces = [
    line("Susceptible", date, susceptible, colours.blue),
    line("Infected", date, positive(infected), colours.vermilion),
    line("Removed", date, positive(removed), colours.green),
  ];
  drawLog("compartments", traces, "People", "There are no usable rows.");
}

function drawRates(region) {
  const pair = (rows, label, style) => [
    line(`β, ${label}`, rows.date, positive(rows.beta), colours.vermilion, style),
    line(`γ, ${label}`, rows.date, positive(rows.gamma), colours.blue, style),
  ];
  const traces = [
    ...pair(rowsOf("series", region), "whole history"),
    ...pair(rowsOf("sweep", region), `${report.window} days`, { dash: "dot", width: 1.5 }),
  ];
  drawLog("rates", traces, "Rate (per day)", "There are no active cases to measure rates by.");
}

// One closed shape for each unbroken stretch, so that the band does not bridge gaps.
function band({ date, lower, upper }) {
  const [x, y] = [[], []];
  for (let first = 0, end; first < date.length; first = end + 1) {
    for (end = first; upper[end] > 0; ) end++;
    if (end === first) continue;
    x.push(...date.slice(first, end), ...date.slice(first, end).reverse(), null);
    y.push(...upper.slice(first, end), ...lower.slice(first, end).reverse(), null);
  }
  const look = { fill: "toself", fillcolor: colours.sky + "80", hoverinfo: "skip" };
  return { ...line("Rt's 95% interval", x, y, colours.sky, { width: 0 }), ...look };
}

function drawReproduction(region) {
  const sweep = rowsOf("sweep", region);
  const rt = tables.rt ? rowsOf("rt", region) : { date: [], mean: [] };
  const traces = [
    line(`r_eff, ${report.window} days`, sweep.date, positive(sweep.r_eff), colours.vermilion),
    band(rt),
    line("Rt, 7 days", rt.date, rt.mean, colours.blue),
  ];
  const reason = `r_eff needs a population, removals and ${report.window} days of data.`;
  drawLog("reproduction", traces, "Ratio (1 is steady)", reason, { shapes: [levelOne()] });
  if (!rt.mean.some(Number.isFinite)) {
    byId("reproduction").querySelector(".legend").append(element("span", {}, report.rtReason));
  }
}

function drawHerd(region) {
  const { date, herd_index } = rowsOf("series", region);
  const traces = [line("Herd index", date, positive(herd_index), colours.blue)];
  const onset = region.lasting_onset;
  if (onset !== null) traces.push(dots(`Lasting onset, ${day(onset)}`, [onset], [1], colours.ink, 9));
  drawLog("herd", traces, "Herd index (ratio)", NEEDS_POPULATION, { shapes: [levelOne()] });
}

function drawKinetics(region) {
  const { week, level } = rowsOf("weekly", region);
  const legs = rowsOf("phases", region);
  const lines = legs.start.map((start, i) => {
    const [name, colour] = legs.rising[i] ? ["Growth", colours.vermilion] : ["Decay", colours.blue];
    return line(name, [start, legs.fit_end[i]], [legs.line_start[i], legs.line_end[i]], colour, { width: 3 });
  });
  const traces = [dots("Weekly level", week, level, colours.grey), ...lines];
  drawLog("kinetics", traces, "Cases a day", "There is no full week with cases.");
  const rows = lines.map(({ name }, i) => [
    name,
    day(legs.start[i]),
    hundredths(legs.rate[i]),
    Number.isNaN(legs.rate_lower[i]) ? "–" : `${hundredths(legs.rate_lower[i])} to ${hundredths(legs.rate_upper[i])}`,
    tenths(legs.time_weeks[i]),
  ]);
  fillTable("kinetics", ["Phase", "From", "Rate a week", "95% interval", "Weeks to ×2 or ×½"], rows);
}

function drawWaves(region) {
  const [cases, curves, waves] = ["cases", "curves", "waves"].map((name) => rowsOf(name, region));
  const shapes = waves.wave.map((wave, i) => {
    const own = (values) => values.filter((_, row) => curves.wave[row] === wave);
    const colour = colours.cycle[i % colours.cycle.length];
    const look = { fill: "tozeroy", fillcolor: colour + "59", hoverinfo: "skip" };
    return { ...line("", own(curves.week), own(curves.fitted), colour, { width: 0 }), ...look };
  });
  const traces = [
    ...shapes,
    dots("Reported", cases.week, cases.cases, colours.grey),
    line("Sum of the waves", cases.week, cases.fitted, colours.ink, { width: 1.5 }),
  ];
  const layout = { xaxis: dateAxis(), yaxis: axis("Cases a week", { rangemode: "tozero" }) };
  draw("waves", shapes.length ? traces : [], layout, "There are too few cases or weeks to fit waves.");
  const rows = waves.wave.map((wave, i) => [
    `${wave}${waves.ongoing[i] ? ", ongoing" : ""}`,
    day(waves.midpoint[i]),
    tenths(waves.duration_weeks[i]),
    whole(waves.size[i]),
  ]);
  fillTable("waves", ["Wave", "Midpoint", "Duration in weeks", "Cases"], rows);
}

const regionCharts = [drawCompartments, drawRates, drawReproduction, drawHerd, drawKinetics, drawWaves];
