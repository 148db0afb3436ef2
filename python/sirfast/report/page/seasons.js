// This season's weeks, drawn over those of the past seasons.

const MOST_PAST_SEASONS = 10;
const THRESHOLDS = [["onset", "Onset", "#2f8f6b"], ["medium", "Medium", "#c9a000"], ["high", "High", "#c24f00"], ["very_high", "Very high", "#7a1228"]];

// The weeks that follow a day, as sums of counts or as means. One with a gap in its counts is unknown.
function weeksFrom(start, { date, days, cases }) {
  const weeks = Array.from({ length: 53 }, () => ({ sum: 0, rows: 0, days: 0 }));
  date.forEach((end, i) => {
    const week = weeks[Math.floor((end - start) / 7)];
    if (week && Number.isFinite(cases[i])) Object.assign(week, { sum: week.sum + cases[i], rows: week.rows + 1, days: week.days + days[i] });
  });
  return weeks.map(({ sum, rows, days }) => (terms.is_count ? (days === 7 && sum >= 0 ? sum : NaN) : sum / rows));
}

function drawSeasons(id, reports, own, name = "") {
  const start = own.season_start;
  const seasons = Number.isFinite(start) && own.season && reports ? Array.from({ length: MOST_PAST_SEASONS + 1 }, (_, back) => back) : [];
  const [current, ...past] = seasons.map((back) => {
    const y = weeksFrom(start - 7 * Math.round((back * 365.25) / 7), reports);
    const season = own.season.replace(/\d+/g, (year) => String((Number(year) - back + 10_000) % 10 ** year.length).padStart(year.length, "0"));
    return { y, season, x: y.map((_, week) => start + 7 * week + 6), text: (i) => figure(y[i]) };
  });
  const known = past.filter(({ y }) => y.some(Number.isFinite));
  byId(id).hidden = !known.length;
  if (!known.length) return;
  const [last, ...older] = known;
  const oldest = older.at(-1)?.season;
  const olderName = older.length > 1 ? `${oldest} to ${older[0].season}` : oldest;
  const range = [start, start + 371];
  const [, highest] = extent([current, ...known].map(({ y }) => y));
  const thresholds = THRESHOLDS.filter(([key]) => own.intensity && own[`${key}_threshold`] < 1.5 * highest);
  const layers = [
    ...older.map(({ x, y }, i) => line(i ? "" : olderName, x, y, "#c3c9d1", { width: 1, isUnread: true })),
    line(last.season, last.x, last.y, "#6b727c", { width: 1.5, text: last.text }),
    ...thresholds.map(([key, label, colour]) => line(label, range, range.map(() => own[`${key}_threshold`]), colour, { width: 1, dash: "4 3", isUnread: true })),
    line(current.season, current.x, current.y, colours.blue, { width: 3, text: current.text }),
  ];
  byId(id).querySelector("h3").textContent = `${name ? `${name}: this` : "This"} season over the past ones, by week`;
  draw(id, { layers, range, height: 215, smallestStep: terms.is_count ? 1 : 0 });
}

// Those of the table's own total if it has one, and else of the sum.
function drawOverallSeasons(rowsOf) {
  const { whole: own } = report.attention;
  byId("curve").hidden = Boolean(report.overall.reason); // it would take half of the width
  drawSeasons("seasons-all", rowsOf ? rowsOf("reports") : report.overall.reports, own, regions[own.id]?.name);
}
