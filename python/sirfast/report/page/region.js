// A region's page.

const regionPage = {};

function drawRegionFacts(region) {
  const { doubling_days, halving_days, growth_rate, growth_lower, growth_upper, rt, rt_lower, rt_upper } = region;
  const daily = (rate) => tenthsChange(rate === null ? null : Math.expm1(rate));
  const { was_state, season } = attentionTo(region);
  const earlier = report.period === "month" ? "month before" : "week before";
  const was = was_state && was_state !== region.state ? `(${earlier}: ${STATES[was_state]?.label.toLowerCase() ?? "unknown"})` : "";
  fillFacts("region", [
    ["Direction", stateLabel(region), was],
    [LATEST, region.is_current ? figure(region.count) : "–", countRemark(region)],
    [`The ${earlier}`, region.is_current ? figure(region.before) : "–"],
    [`Season ${season}`, intensityLabel(region)],
    ["Per 100,000", rateText(currentRate(region))],
    ["Change a day", daily(growth_rate), `(${between(growth_lower, growth_upper, daily)})`],
    [doubling_days ? "Doubling time" : "Halving time", doubling_days || halving_days ? timeText(doubling_days ?? halving_days) : "–"],
    ["Rt", hundredths(rt), `(${between(rt_lower, rt_upper, hundredths)})`],
    ["Population", whole(region.population)],
  ]);
}

const lengthsOf = (ends, length) => ends.map((end) => (length > 28 ? dateParts(end)[0] : length));

function nowcastLayers(rows) {
  if (!rows) return [];
  const { date, reported, median, lower_90, upper_90 } = rows;
  const days = lengthsOf(date, PERIOD);
  return [
    bars("Nowcast", date, median, colours.green, { days, lower: reported, opacity: 0.6, text: (i) => whole(median[i]) }),
    bars("Nowcast, 90% interval", date, upper_90, colours.green, { days, lower: lower_90, opacity: 0.2 }),
  ];
}

// Each period's intervals as boxes over its days, scaled to the periods of the chart.
function forecastLayers(rows) {
  if (!rows) return [];
  const [length, colour] = [Math.max(PERIOD, 7), colours.vermilion];
  const days = lengthsOf(rows.date, length);
  const scaled = (key) => rows[key].map((value) => (terms.is_count ? (value * PERIOD) / length : value));
  const box = (level, opacity) => {
    return bars(`Forecast, ${level}% interval`, rows.date, scaled(`upper_${level}`), colour, { days, lower: scaled(`lower_${level}`), opacity });
  };
  const steps = rows.date.flatMap((end, i) => [end + 0.5 - days[i], end + 0.5]);
  return [box(90, 0.2), box(50, 0.4), line("", steps, scaled("median").flatMap((own) => [own, own]), colour)];
}

// A share or the like does not pile up over its days, so it is drawn as points and not as bars.
function levelLayers({ date, cases }, { date: days, expected, expected_lower, expected_upper }) {
  return [
    dots("Reported", date, cases, colours.grey, { text: (i) => figure(cases[i]) }),
    band("95% interval", days, expected_lower, expected_upper, colours.blue),
    line("Trend", days, expected, colours.blue, { text: (i) => figure(expected[i]) }),
  ];
}

function drawCases() {
  const { region, rowsOf, firstDay } = regionPage;
  const [reports, trend, changes] = ["reports", "trend", "changes"].map(rowsOf);
  const forecast = region.is_current ? rowsOf("forecast") : null;
  const dated = region.problems.filter(({ first_date }) => first_date !== null);
  const corrections = reports.date.filter((_, i) => reports.cases[i] < 0);
  const layers = [
    ...(terms.is_count ? [reportBars(reports), ...nowcastLayers(rowsOf("nowcast")), ...trendLayers(trend)] : levelLayers(reports, trend)),
    ...forecastLayers(forecast),
    rules("Change point", changes?.start.slice(1) ?? [], colours.grey),
    dots("Downward correction", corrections, corrections.map(() => 0), colours.ink, { size: 7, text: () => "yes" }),
    rules("Data problem", dated.map(({ first_date }) => first_date), "#8a4a74", dated.map((_, i) => `${i + 1}`)),
  ];
  const last = reports.date.at(-1);
  const first = Math.max(firstDay(last), reports.date[0] - Math.max(reports.days[0], 1));
  const range = [first + 0.5, Math.max(last, forecast?.date.at(-1) ?? last) + 0.5];
  let note = "";
  if (terms.is_count) note = drawCurve("cases", layers, range, 320, region);
  else draw("cases", { layers, range, height: 320, reason: "There are no reports in these dates." });
  const average = forecast?.date.length && PERIOD === 1 && terms.is_count ? "The forecast is drawn as each week's average a day. " : "";
  byId("cases").querySelector("figcaption").textContent = note + average;

  const { date, rt = [], rt_lower = [], rt_upper = [] } = trend;
  const reason = `There are too few ${terms.label} for Rt.`;
  byId("rt").hidden = !report.present.has_rt;
  const curves = [band("95% interval", date, rt_lower, rt_upper, colours.blue), line("Rt", date, rt, colours.blue, { text: (i) => hundredths(rt[i]) })];
  draw("rt", { layers: curves, range: [range[0], last + 0.5], log: true, level: 1, reason });
}

function fillForecast(region, rowsOf) {
  const { period, reason } = report.forecast;
  const coming = region.is_current && !reason ? records(rowsOf("forecast")) : [];
  const rows = coming.map((own) => [day(own.date), roughly(own.median), between(own.lower_50, own.upper_50, roughly), between(own.lower_90, own.upper_90, roughly)]);
  const surge = "The surge may be an outbreak or a backlog, so the intervals are wide. Later reports will tell.";
  const doubt = region.state === "surge" ? surge : region.is_unusual ? "The latest count is far from the trend. If it is a backlog or a partial report, do not rely on this forecast." : "";
  const none = reason || `There is no forecast, since this ${terms.noun} has too few recent reports.`;
  fillTable("coming", [`${period === "month" ? "Month" : "Week"} to`, terms.is_count ? terms.Label : "Median", "50% interval", "90% interval"], rows, rows.length ? doubt || (report.attention.contrasts[attentionTo(region).contrast] ?? "") : none);

  const record = report.record.reason ? [] : records(rowsOf("record"));
  const cells = (own) => [counted(own.horizon, period), whole(own.tasks), percent(own.error), percent(own.coverage_50), percent(own.coverage_90), hundredths(own.relative_wis)];
  const meaning = "The same forecast, made at past dates. The error is a share of what was then reported. A score below 1 beats assuming no change.";
  const note = record.length ? meaning : report.record.reason || "It has not been tried here: the reports are too few.";
  fillTable("record", ["Ahead", "Tries", "Error", "In the 50%", "In the 90%", "Score"], record.map(cells), note);
  byId("record").hidden = !rows.length;
}

function fillChanges(region, rowsOf) {
  byId("changes").hidden = Boolean(report.changes.reason);
  if (report.changes.reason) return;
  const periods = records(rowsOf("changes")).slice(1).reverse();
  const latest = periods.slice(0, 7);
  const rows = latest.map((own) => [day(own.start), day(own.end), change(own.beta_change) + (own.doubtful ? " (doubtful)" : "")]);
  const { status } = figuresOf(report.changes)[region.id];
  const none = status === "ok" ? "None was found." : `None can be found: ${words(status)}.`;
  const more = periods.length > latest.length ? `The latest ${latest.length} of ${periods.length}. ` : "";
  const meaning = "Dates of reports on which the rate of transmission or of removal changed. A change in testing looks the same, and a gradual one shows as several steps.";
  fillTable("changes", ["From", "To", "Change in transmission"], rows, rows.length ? more + meaning : none);
}

function showFlag(region) {
  const { alert, usual, in_alert } = attentionTo(region);
  const run = in_alert > 1 ? `, for ${counted(in_alert, report.period)} running` : "";
  const text = `Alert: the latest ${report.period}'s count is above what its history explains${run}. Expected: ${expectedText(usual)}.`;
  if (byId("flagged")) Object.assign(byId("flagged"), { hidden: !alert, textContent: text });
}

function showRegion(region, rowsOf) {
  const [first, last] = [report.first_day, report.last_day];
  regionPage.firstDay ??= spanChoice("cases-span", last - first, drawCases);
  Object.assign(regionPage, { region, rowsOf });
  const isUnnamed = regions.length === 1 && region.name === "all";
  const subject = isUnnamed ? terms.Label : terms.are_places ? `${terms.Label} in ${region.name}` : `${region.name}: ${terms.label}`;
  showFlag(region);
  byId("region").querySelector("h2").textContent = `${subject} ${region.sentence}`;
  Object.assign(byId("region").querySelector(".caveat"), { textContent: region.caveat, hidden: !region.caveat });
  drawRegionFacts(region);
  region.problems.sort((a, b) => (a.first_date ?? Infinity) - (b.first_date ?? Infinity));
  const labels = region.problems.map(({ label }) => label.toLowerCase());
  const summary = byId("problems").querySelector("summary");
  summary.textContent = `Data problems: ${[...labels, summary.dataset.notes].filter(Boolean).join("; ") || "none found"}`;
  byId("problems").querySelector("ol").replaceChildren(...region.problems.map(describeProblem));
  fillForecast(region, rowsOf);
  fillChanges(region, rowsOf);
  drawCases();
  drawSeasons("seasons", rowsOf("reports"), attentionTo(region));
}
