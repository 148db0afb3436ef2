// The table of regions: sorting, searching and paging.

const PAGE = 20;
const columns = [
  { key: "name", label: "Region" },
  { key: "confirmed", label: "Confirmed", format: whole },
  { key: "daily", label: "New a day", format: whole, className: "wider" },
  { key: "change", label: "Change", format: change },
  { key: "trend", label: "Trend", format: String, className: "wider" },
  { key: "r_eff", label: "r_eff", format: hundredths },
  { key: "beta", label: "β a day", format: fine, className: "wider" },
  { key: "gamma", label: "γ a day", format: fine, className: "wider" },
  { key: "herd_index", label: "Herd index", format: thousandths, className: "extra" },
  { key: "lasting_onset", label: "Lasting onset", format: day, className: "extra" },
];
const view = { key: "confirmed", descending: true, first: 0, matches: [], page: [], chosen: null };

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const collator = new Intl.Collator("en", { numeric: true });
const linkTo = (region) => "#region=" + encodeURIComponent(region.name);

// Blanks come last in either direction.
function inOrder(a, b) {
  const [x, y] = [a[view.key], b[view.key]];
  if (x === null || y === null) return (x === null) - (y === null);
  const order = typeof x === "string" ? collator.compare(x, y) : (x > y) - (x < y);
  return view.descending ? -order : order;
}

// A trend or a problem must be typed whole, so that part of a name finds only names.
function matches(region, query) {
  region.terms ??= [region.name, region.trend, ...region.problems.map(({ label }) => label)].map(folded);
  return region.terms[0].includes(query) || region.terms.includes(query);
}

function tableRow(region) {
  const name = element("th", { scope: "row" }, element("a", { href: linkTo(region) }, region.name));
  const doubts = region.problems.filter(({ serious }) => serious).map(({ label }) => label).join("; ");
  if (doubts) name.append(" ", element("span", { title: doubts, role: "img", ariaLabel: doubts }, "⚠"));
  const cells = columns.slice(1).map(({ key, format, className = "" }) => {
    const tone = key === "change" ? region.trend : "";
    return element("td", { className: `${className} ${tone}` }, format(region[key]));
  });
  return element("tr", { ariaCurrent: String(region === view.chosen) }, name, ...cells);
}

function drawTable() {
  const query = folded(byId("search").value.trim());
  view.matches = regions.filter((region) => matches(region, query)).sort(inOrder);
  view.page = view.matches.slice(view.first, view.first + PAGE);
  byId("table").tBodies[0].replaceChildren(...view.page.map(tableRow));
  const direction = view.descending ? "descending" : "ascending";
  for (const { key, header } of columns) header.ariaSort = key === view.key ? direction : null;
  const last = view.first + view.page.length;
  byId("count").textContent = last
    ? `Regions ${whole(view.first + 1)} to ${whole(last)} of ${whole(view.matches.length)}.`
    : "No region matches.";
  byId("previous").disabled = view.first === 0;
  byId("next").disabled = last === view.matches.length;
}

function setUpTable(onChange) {
  const show = (first) => {
    view.first = first;
    drawTable();
    onChange();
  };
  for (const column of columns) {
    const { key, label, className = "" } = column;
    const onclick = () => {
      view.descending = key === view.key ? !view.descending : key !== "name";
      view.key = key;
      show(0);
    };
    column.header = element("th", { scope: "col", className }, element("button", { type: "button", onclick }, label));
    byId("table").tHead.rows[0].append(column.header);
  }
  byId("search").oninput = () => show(0);
  byId("previous").onclick = () => show(view.first - PAGE);
  byId("next").onclick = () => show(view.first + PAGE);
  drawTable();
}
