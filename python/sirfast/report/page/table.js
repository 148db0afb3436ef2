// Tables of regions that can be sorted, searched and paged, and small plain ones.

const PAGE_ROWS = 25;

const searchable = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

// A column has a `label`, a `cell` for a row, and the `value` to sort by, where null comes last.
const column = (label, key, format, className = "") => ({ label, className, cell: (row) => format(row[key]), value: (row) => row[key] });

function nameColumn(view, label = terms.Noun, nameOf = (row) => row.name) {
  return { label, className: "", cell: (row) => linkTo(row, view, nameOf(row)), value: nameOf, ascending: true };
}

// Totals stand below the other rows, and are never ranked among them. `tags` gives the labels
// that a search finds a row by, besides any part of its name. Ties keep the order of `rows`.
function listing(id, rows, columns, { sortBy, tags = () => [], onChange = () => {}, nouns = [terms.noun, terms.nouns] }) {
  const part = (selector) => byId(id).querySelector(selector);
  const state = { column: columns[sortBy], ascending: false, page: 0, shown: [] };
  const collator = new Intl.Collator("en", { numeric: true });

  function compare(a, b) {
    const [first, second] = [a, b].map(state.column.value);
    if (first === null || second === null) return (first === null) - (second === null);
    const order = typeof first === "string" ? collator.compare(first, second) : first - second;
    return state.ascending ? order : -order;
  }

  function rowOf(row) {
    const [name, ...rest] = columns.map(({ cell }) => cell(row));
    const cells = rest.map((cell, i) => element("td", { className: columns[i + 1].className }, cell));
    return element("tr", {}, element("th", { scope: "row" }, name, row.is_total ? " (a total)" : ""), ...cells);
  }

  function show() {
    const wanted = searchable(part("input").value.trim());
    const isFound = (row) => searchable(row.name).includes(wanted) || tags(row).some((tag) => searchable(tag) === wanted);
    const found = wanted ? rows.filter(isFound) : rows;
    const ranked = found.filter((row) => !row.is_total).sort(compare);
    const size = ranked.length <= 1.5 * PAGE_ROWS ? ranked.length : PAGE_ROWS;
    const first = state.page * size;
    state.shown = ranked.slice(first, first + size);
    part("tbody").replaceChildren(...state.shown.map(rowOf));
    part("tfoot").replaceChildren(...found.filter((row) => row.is_total).map(rowOf));
    const range = size < ranked.length ? `${whole(first + 1)} to ${whole(first + state.shown.length)} of ` : "";
    part("[role=status]").textContent = found.length ? range + `${whole(ranked.length)} ${nouns[ranked.length === 1 ? 0 : 1]}` : `No ${nouns[0]} matches.`;
    Object.assign(part("[name=previous]"), { hidden: !range, disabled: first === 0 });
    Object.assign(part("[name=next]"), { hidden: !range, disabled: first + size >= ranked.length });
    part("thead tr").childNodes.forEach((header, i) => {
      header.ariaSort = columns[i] !== state.column ? null : state.ascending ? "ascending" : "descending";
    });
    onChange(state.shown);
  }

  const update = (changes) => {
    Object.assign(state, { page: 0 }, changes);
    show();
  };
  function header(own) {
    const onclick = () => update({ column: own, ascending: own === state.column ? !state.ascending : Boolean(own.ascending) });
    const label = own.value ? element("button", { type: "button", onclick }, own.label) : own.label;
    return element("th", { scope: "col", className: own.className }, label);
  }
  part("thead tr").replaceChildren(...columns.map(header));
  part("input").oninput = () => update();
  part("[name=previous]").onclick = () => update({ page: state.page - 1 });
  part("[name=next]").onclick = () => update({ page: state.page + 1 });
  show();
  return (text) => {
    part("input").value = text;
    update();
  };
}

// Fills the table in an element, and the note below it if it has one.
function fillTable(id, headers, rows, note = "") {
  const rowOf = (tag) => (cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const table = byId(id).querySelector("table");
  table.hidden = !rows.length;
  table.replaceChildren(element("thead", {}, rowOf("th")(headers)), element("tbody", {}, ...rows.map(rowOf("td"))));
  byId(id).querySelector("p")?.replaceChildren(note);
}

// Each fact is a name, a value and perhaps a remark. Those without a value are left out.
function fillFacts(id, facts) {
  const fact = ([name, value, remark = ""]) => {
    return element("div", {}, element("dt", {}, name), element("dd", {}, value, " ", element("small", {}, remark)));
  };
  byId(id).querySelector(".facts").replaceChildren(...facts.filter(([, value]) => value !== "–").map(fact));
}

function describeProblem({ label, effect, rows, first_date }) {
  const when = first_date === null ? "" : ` (${rows > 1 ? `${whole(rows)} rows, the first on ` : ""}${day(first_date)})`;
  return element("li", {}, element("strong", {}, label), `${when}. ${effect}`);
}
