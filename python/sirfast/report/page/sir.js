// Kuriyan's rates and herd index.

const NEEDS_POPULATION = "This needs a population and some removals.";

function setUpSir() {
  const rows = figuresOf(report.sir);
  for (const problem of problemsOf(report.sir.problems)) rows[problem.region].problems.push(problem);
  const doubts = (row) => row.problems.map(({ label }) => label);
  const columns = [
    nameColumn("sir"),
    column("Confirmed", "confirmed", whole),
    column("β a day", "beta", fine, "wide"),
    column("γ a day", "gamma", fine, "wide"),
    column("Herd index", "herd_index", thousandths),
    column("Lasting onset", "lasting_onset", day, "wide"),
    column("Slope", "slope", fine, "wide"),
    column("r²", "r2", fine, "wide"),
    { label: "Do not trust", className: "words", cell: (row) => doubts(row)[0] ?? "", value: (row) => doubts(row)[0] ?? null },
  ];
  heat.metric = choice("heat-metric", "r_eff", () => drawHeatMap(heat.rows));
  listing("sir-table", rows, columns, { sortBy: 1, tags: doubts, onChange: (shown) => drawHeatMap((heat.rows = shown)) });
}

function drawSirCurves({ population, lasting_onset }, series, sweep) {
  const { date, infected, removed, herd_index } = series;
  const overTime = (id, layers, reason, level) => draw(id, { layers, log: true, reason, level });
  overTime("compartments", [
    line("Susceptible", date, date.map((_, i) => (population ?? NaN) - infected[i] - removed[i]), colours.blue),
    line("Infected", date, infected, colours.vermilion),
    line("Removed", date, removed, colours.green, { dash: "6 4" }),
  ], "There are no usable rows.");
  const pair = (rows, label, look) => [
    line(`β, ${label}`, rows.date, rows.beta, colours.vermilion, look),
    line(`γ, ${label}`, rows.date, rows.gamma, colours.blue, look),
  ];
  const windows = pair(sweep, `${report.sir.window} days`, { dash: "1 3", width: 1.5 });
  overTime("rates", [...pair(series, "whole history"), ...windows], "There are no active cases to measure rates by.");
  const onset = dots(`Lasting onset, ${day(lasting_onset)}`, lasting_onset === null ? [] : [lasting_onset], [1], colours.ink, { size: 9 });
  overTime("herd", [line("Herd index", date, herd_index, colours.blue), onset], NEEDS_POPULATION, 1);
  overTime("balance", [line("r_eff", sweep.date, sweep.r_eff, colours.vermilion)], NEEDS_POPULATION, 1);
}

async function showSir(region, rowsOf) {
  if (!heat.metric) setUpSir();
  const own = figuresOf(report.sir)[region.id];
  fillFacts("sir", [
    ["Confirmed", whole(own.confirmed)],
    ["Active cases", whole(own.infected)],
    ["β a day", fine(own.beta)],
    ["γ a day", fine(own.gamma)],
    ["Herd index", thousandths(own.herd_index)],
    ["Lasting onset", day(own.lasting_onset)],
    ["Regime, whole history", words(own.regime)],
    ["Slope of the rule", fine(own.slope)],
  ]);
  byId("sir-problems").replaceChildren(...own.problems.map(describeProblem));
  drawSirCurves(own, rowsOf("series"), rowsOf("sweep"));
  await drawHeatMap(heat.rows);
  await showRule();
}
