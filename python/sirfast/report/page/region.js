// A region's page.

const regionPage = {};

function drawRegionFacts(region) {
  const { doubling_days, halving_days, growth_rate, growth_lower, growth_upper, rt, rt_lower, rt_upper } = region;
  const daily = (rate) => tenthsChange(rate === null ? null : Math.expm1(rate));
  fillFacts("region", [
    ["Direction", stateLabel(region)],
    [LATEST, region.is_current ? whole(region.count) : "–", countRemark(region)],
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
  const scaled = (key) => rows[key].map((count) => (count * PERIOD) / length);
  const box = (level, opacity) => {
    return bars(`Forecast, ${level}% interval`, rows.date, scaled(`upper_${level}`), colour, { days, lower: scaled(`lower_${level}`), opacity });
  };
  const steps = rows.date.flatMap((end, i) => [end + 0.5 - days[i], end + 0.5]);
  return [box(90, 0.2), box(50, 0.4), line("", steps, scaled("median").flatMap((own) => [own, own]), colour)];
}

function drawCases() {
  const { region, rowsOf, firstDay } = regionPage;
  const [reports, trend, changes] = ["reports", "trend", "changes"].map(rowsOf);
  const forecast = region.is_current ? rowsOf("forecast") : null;
  const dated = region.problems.filter(({ first_date }) => first_date !== null);
  const corrections = reports.date.filter((_, i) => reports.cases[i] < 0);
  const layers = [
    reportBars(reports),
    ...nowcastLayers(rowsOf("nowcast")),
    ...trendLayers(trend),
    ...forecastLayers(forecast),
    rules("Change point", changes?.start.slice(1) ?? [], colours.grey),
    dots("Downward correction", corrections, corrections.map(() => 0), colours.ink, { size: 7, text: () => "yes" }),
    rules("Data problem", dated.map(({ first_date }) => first_date), "#8a4a74", dated.map((_, i) => `${i + 1}`)),
  ];
  const last = reports.date.at(-1);
  const first = Math.max(firstDay(last), reports.date[0] - Math.max(reports.days[0], 1));
  const range = [first + 0.5, Math.max(last, forecast?.date.at(-1) ?? last) + 0.5];
  const note = drawCurve("cases", layers, range, 320, region);
  const average = forecast?.date.length && PERIOD === 1 ? "The forecast is drawn as each week's average a day. " : "";
  byId("cases").querySelector("figcaption").textContent = note + average + report.nowcast.reason;

  const { date, rt = [], rt_lower = [], rt_upper = [] } = trend;
  const reason = report.present.has_rt ? "There are too few cases for Rt." : "Rt needs a serial interval: give serial_interval= or --serial-interval.";
  const curves = [band("95% interval", date, rt_lower, rt_upper, colours.blue), line("Rt", date, rt, colours.blue, { text: (i) => hundredths(rt[i]) })];
  draw("rt", { layers: curves, range: [range[0], last + 0.5], log: true, level: 1, reason });
}

// Says so where the forecast goes against the trend, which would otherwise look like a mistake.
function contrast(region, coming) {
  const change = coming.at(-1).median - coming[0].median;
  if (region.state.endsWith("growing") && change <= 0) {
    return "This forecast expects the growth to end. If the growth goes on, counts will be in the upper part of the intervals, or above them.";
  }
  if (region.state.endsWith("declining") && change >= 0) {
    return "This forecast expects the decline to end. If it goes on, counts will be in the lower part of the intervals, or below them.";
  }
  return "";
}

function fillForecast(region, rowsOf) {
  const { period, reason } = report.forecast;
  const coming = region.is_current && !reason ? records(rowsOf("forecast")) : [];
  const roughly = (count) => (count >= 100_000 ? compact(count) : significant(count));
  const rows = coming.map((own) => [day(own.date), roughly(own.median), between(own.lower_50, own.upper_50, roughly), between(own.lower_90, own.upper_90, roughly)]);
  const surge = "The surge may be an outbreak or a backlog, so the intervals are wide. Later reports will tell.";
  const doubt = region.state === "surge" ? surge : region.is_unusual ? "The latest count is far from the trend. If it is a backlog or a partial report, do not rely on this forecast." : "";
  const none = reason || "There is no forecast, since this region has too few recent reports.";
  fillTable("coming", [`${period === "month" ? "Month" : "Week"} to`, "Cases", "50% interval", "90% interval"], rows, rows.length ? doubt || contrast(region, coming) : none);

  const record = report.record.reason ? [] : records(rowsOf("record"));
  const cells = (own) => [counted(own.horizon, period), whole(own.tasks), percent(own.error), percent(own.coverage_50), percent(own.coverage_90), hundredths(own.relative_wis)];
  const meaning = "The same forecast, made at past dates. The error is a share of the cases that came. A score below 1 beats assuming no change.";
  const note = record.length ? meaning : report.record.reason || "It has not been tried here: the reports are too few.";
  fillTable("record", ["Ahead", "Tries", "Error", "In the 50%", "In the 90%", "Score"], record.map(cells), note);
  byId("record").hidden = !rows.length;
}

function fillChanges(region, rowsOf) {
  const { reason } = report.changes;
  const periods = reason ? [] : records(rowsOf("changes")).slice(1).reverse();
  const latest = periods.slice(0, 7);
  const rows = latest.map((own) => [day(own.start), day(own.end), change(own.beta_change) + (own.doubtful ? " (doubtful)" : "")]);
  const status = reason ? "" : figuresOf(report.changes)[region.id].status;
  const none = reason ? `They are left out. ${reason}` : status === "ok" ? "None was found." : `None can be found: ${words(status)}.`;
  const more = periods.length > latest.length ? `The latest ${latest.length} of ${periods.length}. ` : "";
  const meaning = "Dates of reports on which the rate of transmission or of removal changed. A change in testing looks the same, and a gradual one shows as several steps.";
  fillTable("changes", ["From", "To", "Change in transmission"], rows, rows.length ? more + meaning : none);
}

function showRegion(region, rowsOf) {
  const [first, last] = [report.first_day, report.last_day];
  regionPage.firstDay ??= spanChoice("cases-span", last - first, drawCases);
  Object.assign(regionPage, { region, rowsOf });
  const subject = regions.length === 1 && region.name === "all" ? "Cases" : `Cases in ${region.name}`;
  byId("region").querySelector("h2").textContent = `${subject} ${region.sentence}`;
  drawRegionFacts(region);
  region.problems.sort((a, b) => (a.first_date ?? Infinity) - (b.first_date ?? Infinity));
  const labels = region.problems.map(({ label }) => label.toLowerCase());
  byId("problems").querySelector("summary span").textContent = `Data problems: ${labels.join("; ") || "none found"}`;
  byId("problems").querySelector("ol").replaceChildren(...region.problems.map(describeProblem));
  fillForecast(region, rowsOf);
  fillChanges(region, rowsOf);
  drawCases();
}
