// The epidemic curve: reports and their trend, for one region or for all.

const REPORTED = "#b9c0c9";
const PERIOD = report.period_days;

// The buttons that choose how far back a curve goes. Gives a function for the first day to show.
function spanChoice(id, days, onChange) {
  const buttons = [...byId(id).children];
  for (const button of buttons.slice(0, -1)) button.hidden = button.value * 1.25 > days || button.value < 10 * PERIOD;
  byId(id).hidden = buttons.filter((button) => !button.hidden).length === 1;
  // A wave of long ago would flatten the present.
  const usual = days > 1.25 * 365 && PERIOD < 28 ? "365" : days > 1.25 * 1826 ? "1826" : "Infinity";
  const chosen = choice(id, usual, onChange);
  return (last) => last - chosen();
}

// A report that covers several periods is drawn across them, at its average height.
function reportBars({ date, days, cases }, name = "Reported") {
  const isLong = (i) => days[i] > 1.2 * PERIOD;
  const heights = cases.map((count, i) => (count === null ? NaN : isLong(i) ? (count * PERIOD) / days[i] : count));
  const text = (i) => whole(cases[i]) + (isLong(i) ? ` in ${whole(days[i])} days` : "");
  return bars(name, date, heights, REPORTED, { days, text });
}

function trendLayers({ date, expected, expected_lower, expected_upper }) {
  const scaled = (values) => values.map((value) => (value ?? NaN) * PERIOD);
  return [
    band("95% interval", date, scaled(expected_lower), scaled(expected_upper), colours.blue),
    line("Trend", date, scaled(expected), colours.blue),
  ];
}

// The axis follows the lines, so that a backlog or a wide interval does not flatten the rest.
// A surge is shown at full height. The first layer has the reports.
function drawCurve(id, layers, range, height, { state, last }) {
  const within = ({ x, y }) => y.filter((_, i) => x[i] >= range[0]);
  const highest = (kind) => extent(layers.filter((own) => own.kind === kind && !own.lower).map(within))[1];
  const { x, y } = layers[0];
  const surge = state === "surge" ? extent([y.filter((_, i) => x[i] > last - 2 * Math.max(PERIOD, 7))])[1] : 0;
  const most = highest("line") > 0 ? Math.max(2.2 * highest("line"), surge, 10) : Infinity;
  draw(id, { layers, range, most, smallestStep: 1, height, reason: "There are no reports in these dates." });
  return highest("bars") > 1.04 * most ? "A bar with ▲ goes beyond the scale. " : "";
}
