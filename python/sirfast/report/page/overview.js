// The first screen: the overall curve and the table of regions.

const STATES = report.states;
const STATE_ORDER = Object.keys(STATES);
const LATEST = { day: "Last 7 days", week: "Last week", month: "Last month" }[report.period];

const currentRate = (region) => (region.is_current ? region.rate : null);
const rateText = (rate) => (rate > 0 && rate < 0.05 ? "<0.1" : tenths(rate));

const hasAlert = ({ id }) => Boolean(report.attention.regions.alert[id]);

// Surges come first, then alerts, and then the directions.
const urgency = (region) => (hasAlert(region) && region.state !== "surge" ? -0.5 : -STATE_ORDER.indexOf(region.state));

function stateLabel({ id, state }) {
  const { label, sign, ink } = STATES[state];
  const alert = hasAlert({ id }) ? [" ", element("strong", { style: `color:${STATES.surge.ink}` }, "Alert")] : [];
  return element("span", {}, element("span", { className: "sign", ariaHidden: "true", style: `color:${ink}` }, sign), label, ...alert);
}

function sparkline({ spark, state }) {
  const point = (i) => `${2 + 6 * i} ${20 - 0.72 * (spark.charCodeAt(i) - 97)}`;
  const parts = stretches([...spark].keys(), (i) => spark[i] !== "-").map((own) => `M${own.map(point).join("L")}`);
  const path = svg("path", { d: parts.join(""), fill: "none", stroke: STATES[state].ink, "stroke-width": 1.5, "vector-effect": "non-scaling-stroke" });
  return svg("svg", { width: 76, height: 22, viewBox: "0 0 76 22", preserveAspectRatio: "none", "aria-hidden": true }, path);
}

// What sets a count apart from the others in its column.
function countRemark({ days, usual, last, is_unusual, state }) {
  if (is_unusual && state !== "surge") return "far from trend";
  const span = days === usual ? "" : `in ${counted(days, "day")} `;
  return span + (last === report.last_day ? "" : `to ${dateParts(last).slice(0, 2).join(" ")}`);
}

function countCell(region) {
  if (!region.is_current) return "–";
  return element("span", {}, figure(region.count), element("small", {}, countRemark(region)));
}

const timeText = (days) => (days > 365 ? "over a year" : counted(Math.max(1, Math.round(days)), "day"));

function doublingCell({ doubling_days, halving_days }) {
  if (doubling_days === null && halving_days === null) return "–";
  return `${doubling_days ? "×2" : "×½"} in ${timeText(doubling_days ?? halving_days)}`;
}

function regionColumns({ rows, nouns, label }) {
  const hasRates = rows.some((region) => currentRate(region) !== null);
  const rate = { label: "Per 100,000", className: "", cell: (region) => rateText(currentRate(region)), value: currentRate };
  const speed = ({ doubling_days, halving_days, growth_rate }) => (doubling_days || halving_days ? growth_rate : null);
  const level = (region) => (intensityOf(region) ? INTENSITIES.indexOf(intensityOf(region)) : null);
  const season = { label: "Season", className: "words wide", cell: intensityLabel, value: level };
  return [
    nameColumn("region", capital(nouns[0]), label),
    { label: "Direction", className: "words", cell: stateLabel, value: urgency },
    ...(rows.some(intensityOf) ? [season] : []),
    { label: report.period === "month" ? "12 months" : "12 weeks", className: "", cell: sparkline },
    { label: LATEST, className: "", cell: countCell, value: (region) => (region.is_current ? region.count : null) },
    ...(hasRates ? [rate] : []),
    { label: "Doubling or halving", className: hasRates ? "wide" : "", cell: doublingCell, value: speed },
  ];
}

const byLatestCount = regions.toSorted((a, b) => b.is_current - a.is_current || b.count - a.count || b.size - a.size);
const overview = {};

function drawOverall() {
  const { reports, trend, reason, most_missing } = report.overall;
  byId("curve").hidden = Boolean(reason);
  if (reason) return;
  const { date, days, cases, to_come } = reports;
  const missing = reports.missing.map((own, i) => own + Math.max(to_come[i], 0));
  const filled = missing.map((own, i) => (own > 0.02 * cases[i] ? Math.max(cases[i], 0) + own : NaN));
  const awaited = bars("Not reported, estimated", date, filled, colours.purple, {
    days, lower: cases.map((count) => Math.max(count, 0)), opacity: 0.35, text: (i) => whole(missing[i]),
  });
  const range = [Math.max(overview.firstDay(date.at(-1)), date[0] - days[0]) + 0.5, date.at(-1) + 0.5];
  const short = date.filter((own, i) => reports.missing[i] === null && own >= range[0]);
  const marks = dots("Many reports missing", short, short.map(() => 0), colours.purple, { size: 4, text: () => "yes" });
  const note = drawCurve("curve", [reportBars(reports), awaited, marks, ...trendLayers(trend)], range, 215, report.overall.state);
  const hasGaps = filled.some((own, i) => own > 0 && reports.missing[i] > 0 && date[i] >= range[0]);
  const gaps = `The trend counts ${terms.nouns} without a report at their last level, and skips a ${report.period} in which they would have over ${percent(most_missing)} of the ${terms.label}.`;
  const untold = `Too many ${terms.nouns} are without a recent report for a trend. The bars are only what was reported.`;
  byId("curve").querySelector("figcaption").textContent = note + (!trend.expected.some(Number.isFinite) ? untold : hasGaps || short.length ? gaps : "");
}

function showPick(pick) {
  const tags = (region) => [STATES[region.state].label, intensityLabel(region), ...(hasAlert(region) ? ["Alert"] : []), ...region.problems.map(({ label }) => label)];
  const heading = byId("regions").querySelector("h3");
  overview.heading ??= heading.textContent;
  heading.textContent = pick.name ?? overview.heading;
  overview.search = listing("regions", pick.rows, regionColumns(pick), { sortBy: 1, tags, nouns: pick.nouns });
  if (report.map.reason) return;
  byId("map").hidden = !pick.hasMap;
  byId("map").parentNode.classList.toggle("alone", !pick.hasMap);
  if (pick.hasMap) overview.mapped = new Promise((resolve) => setTimeout(resolve)).then(() => showMap(pick));
}

function showOverview(wanted) {
  const dates = report.overall.reports?.date ?? [0];
  overview.firstDay ??= spanChoice("curve-span", dates.at(-1) - dates[0], drawOverall);
  drawOverall();
  overview.pickAll ??= setUpPicker(byId("regions").parentNode, showPick);
  if (wanted.has("search")) {
    if (hasTwoKeys) overview.pickAll();
    overview.search(wanted.get("search"));
  }
  return overview.mapped;
}
