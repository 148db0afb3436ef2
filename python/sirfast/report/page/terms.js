// The table's own words and units, and what needs attention in each series.

const terms = report.words;
const roughly = (value) => (value >= 100_000 ? compact(value) : significant(value)) + (Number.isFinite(value) ? terms.suffix : "");
const figure = terms.is_count ? whole : roughly;
const expectedText = (count) => (count < 1 ? "under 1" : `about ${roughly(Math.round(count))}`);
const attentionTo = ({ id }) => Object.fromEntries(Object.entries(report.attention.regions).map(([key, values]) => [key, values[id]]));
const INTENSITIES = ["baseline", "low", "medium", "high", "very_high"];
// Among a handful of cases, one more would pass several thresholds.
const intensityOf = ({ id, state }) => (state === "few_cases" ? null : (report.attention.regions.intensity?.[id] ?? null));
const intensityLabel = (region) => capital(words(intensityOf(region)));
