// The map, by direction or by rate.

const RATE_COLOURS = ["#fdf3d0", "#f6c777", "#e8893f", "#bb4a2a", "#6b1d24"];
const NO_DATA = "#f3f4f6";

// Round limits that divide the values above 0 into about equal groups.
function fifths(values) {
  const sorted = Float64Array.from(values.filter((value) => value > 0)).sort();
  const limit = (share) => Number((sorted[Math.floor(share * sorted.length)] ?? 1).toPrecision(2));
  return [...new Set([0.2, 0.4, 0.6, 0.8].map(limit))];
}

function classLabels(limits) {
  const inner = limits.slice(1).map((limit, i) => between(limits[i], limit, amount));
  return [`under ${amount(limits[0])}`, ...inner, `${amount(limits.at(-1))} or more`];
}

function rateClasses(mapped) {
  const limits = fifths(mapped.map(currentRate));
  const classes = classLabels(limits).map((label, i) => ({ label, fill: RATE_COLOURS[i] }));
  const unknown = { label: "No recent rate", fill: STATES.stale.fill };
  const of = (region) => (currentRate(region) === null ? unknown : classes[limits.filter((own) => region.rate >= own).length]);
  return { title: `Per 100,000, ${LATEST.toLowerCase()}:`, classes: [...classes, unknown], of };
}

// With two keys, a shape is stored under one of its place's series, and shows the picked one.
function showMap({ rows, label }) {
  const placeOf = (id) => (hasTwoKeys ? report.keys.member.codes[id] : id);
  const byPlace = new Map(rows.map((row) => [placeOf(row.id), row]));
  const seriesAt = (id) => byPlace.get(placeOf(id));
  const { size } = report.map;
  const paths = report.map.paths.filter(([id]) => seriesAt(id));
  const background = report.map.background + report.map.paths.flatMap(([id, d]) => (seriesAt(id) ? [] : d)).join("");
  const mapped = paths.map(([id]) => seriesAt(id));
  const edges = { stroke: "#6b727c", "stroke-width": paths.length > 500 ? 0.12 : 0.4 };
  const shapes = paths.map(([, d]) => svg("path", { d }));
  // The table is the map's form for the keyboard.
  const links = mapped.map((region, i) => svg("a", { href: address(region), tabindex: -1, "data-id": region.id }, shapes[i]));
  const picture = svg("svg", { class: "map", viewBox: `0 0 ${size.join(" ")}`, role: "img", "aria-label": "Map of the figures in the table" });
  const frame = svg("svg", { width: size[0], height: size[1], ...edges }, svg("path", { d: background, fill: NO_DATA, stroke: "#c9ced5" }));
  for (const link of links) frame.append(link);
  picture.append(frame);
  const readout = element("div", { className: "readout" });
  picture.onpointerover = ({ target }) => {
    const region = regions[target.parentNode.dataset?.id];
    const rate = region && currentRate(region) !== null ? `, ${rateText(region.rate)} per 100,000` : "";
    readout.textContent = region ? `${region.name}\n${STATES[region.state].label}${rate}` : "";
  };
  picture.onpointerleave = () => readout.replaceChildren();

  function paint() {
    const byState = { title: "", classes: Object.values(STATES), of: (region) => STATES[region.state] };
    const { title, classes, of } = metric() === "rate" ? rateClasses(mapped) : byState;
    const own = mapped.map(of);
    shapes.forEach((shape, i) => shape.setAttribute("fill", own[i].fill));
    const used = [...classes.filter((one) => own.includes(one)), ...(background ? [{ label: "Not in the table", fill: NO_DATA }] : [])];
    const entries = used.map(({ label, fill }) => legendEntry({ name: label, colour: fill }));
    byId("map").querySelector(".legend").replaceChildren(...(title ? [element("span", {}, title)] : []), ...entries);
  }
  const hasRates = mapped.some((region) => currentRate(region) !== null);
  const metric = choice("map-metric", (hasRates && byId("map-metric").querySelector("[aria-pressed=true]")?.value) || "state", paint);
  byId("map-metric").hidden = !hasRates;
  paint();
  byId("map").querySelector(".plot").replaceChildren(picture, readout);
  const unplaced = report.map.unplaced.map((id) => seriesAt(id) ?? regions[id]);
  byId("unplaced")?.querySelector("p").replaceChildren(...unplaced.flatMap((own, i) => [i ? "; " : "", linkTo(own, "region", label(own))]));
}
