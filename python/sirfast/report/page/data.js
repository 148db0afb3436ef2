// The results, and how their numbers are written. The page's scripts are joined into one block.

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("payload").textContent);
const colours = report.colours;

// A table that is stored by column, as one object for each row.
function records(columns) {
  const keys = Object.keys(columns);
  return columns[keys[0]].map((_, row) => {
    const record = {};
    for (const key of keys) record[key] = columns[key][row];
    return record;
  });
}

const regions = records(report.present.regions);
regions.forEach((region, id) => Object.assign(region, { id, problems: [] }));

function problemsOf({ rows, words }) {
  return records(rows).map((row) => ({ ...row, label: words[row.problem][0], effect: words[row.problem][1] }));
}
for (const problem of problemsOf(report.present.problems)) regions[problem.region].problems.push(problem);

// Another section's figures for each region, beside the region's name.
function figuresOf(section) {
  section.records ??= records(section.regions).map((own, id) => {
    const { name, is_total } = regions[id];
    return Object.assign(own, { id, name, is_total, problems: [] });
  });
  return section.records;
}

// The blocks stand after this script, so that the first screen does not wait for them.
const parsed = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
const blocks = [];

// The inverse of `_planes` in packing.py.
function decode(bytes, first, rows, [width, steps, isLog, order]) {
  const known = bytes.subarray(first, first + rows);
  const count = known.reduce((sum, own) => sum + own, 0);
  const read = () => {
    const values = new Float64Array(rows).fill(NaN);
    for (let row = 0, at = first + rows, slope = 0, level = 0; row < rows; row++) {
      if (!known[row]) continue;
      let code = 0;
      for (let plane = width - 1; plane >= 0; plane--) code = code * 256 + bytes[at + plane * count];
      at++;
      slope = (order === 2 ? slope : 0) + (code % 2 ? -(code + 1) / 2 : code / 2);
      level += slope;
      values[row] = isLog ? Math.exp(level / steps) : level / steps;
    }
    return values;
  };
  let values;
  return { size: rows + width * count, values: () => (values ??= read()) };
}

async function unpack(number) {
  await parsed;
  const text = atob(byId(`block-${number}`).textContent);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let at = bytes.indexOf(10) + 1;
  const tables = JSON.parse(new TextDecoder().decode(bytes.subarray(0, at)));
  for (const { starts, columns } of Object.values(tables)) {
    for (const [name, coding] of Object.entries(columns)) {
      columns[name] = decode(bytes, at, starts.at(-1), coding);
      at += columns[name].size;
    }
  }
  return tables;
}

// Gives a function from a table's name to the region's columns of it, or to null.
async function load({ id }) {
  const [number, place] = [Math.floor(id / report.block_regions), id % report.block_regions];
  const tables = await (blocks[number] ??= unpack(number));
  return (name) => {
    if (!tables[name]) return null;
    const { starts, columns } = tables[name];
    const own = ([key, { values }]) => [key, Array.from(values().subarray(starts[place], starts[place + 1]))];
    return Object.fromEntries(Object.entries(columns).map(own));
  };
}

function formatter(options) {
  let format;
  return (value) => {
    format ??= new Intl.NumberFormat("en-US", { signDisplay: "negative", ...options });
    return Number.isFinite(value) ? format.format(value).replace("-", "−") : "–";
  };
}
const decimals = (digits) => formatter({ minimumFractionDigits: digits, maximumFractionDigits: digits });
const [whole, tenths, hundredths, thousandths, fine] = [0, 1, 2, 3, 4].map(decimals);
const significant = formatter({ maximumSignificantDigits: 3 });
const compact = formatter({ notation: "compact", maximumSignificantDigits: 3 });
const percent = formatter({ style: "percent" });
const change = formatter({ style: "percent", signDisplay: "exceptZero" });
const tenthsChange = formatter({ style: "percent", signDisplay: "exceptZero", minimumFractionDigits: 1 });
const amount = (value) => (Math.abs(value) >= 100 ? whole(value) : significant(value));
const between = (lower, upper, format) => (Number.isFinite(lower) ? `${format(lower)} to ${format(upper)}` : "–");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const capital = (text) => text.replace(/^./, (first) => first.toUpperCase());
const words = (label) => label?.replaceAll("_", " ") ?? "–";

// Dates are days since 1970.
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const DAY = 86_400_000;
function dateParts(days) {
  const date = new Date(Math.round(days) * DAY);
  return [date.getUTCDate(), MONTHS[date.getUTCMonth()], date.getUTCFullYear()];
}
const day = (days) => (Number.isFinite(days) ? dateParts(days).join(" ") : "–");

// Children that are strings become text, never markup.
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// A name that cannot be put in an address as it is, or that several regions share, goes by number.
const byName = new Map(regions.toReversed().map((region) => [region.name, region]));
function address({ id, name }, view = "region") {
  const isPlain = byName.get(name).id === id && !/\p{Surrogate}/u.test(name);
  return `#${isPlain ? `region=${encodeURIComponent(name)}` : `number=${id}`}${view === "region" ? "" : `&view=${view}`}`;
}
const linkTo = (region, view, text = region.name) => element("a", { href: address(region, view) }, text);

// Makes a row of buttons act as one choice. Returns a function that gives the chosen value.
function choice(id, value, onChange) {
  const buttons = [...byId(id).children];
  const show = () => buttons.forEach((button) => button.setAttribute("aria-pressed", button.value === value));
  for (const button of buttons) {
    button.onclick = () => {
      value = button.value;
      show();
      onChange();
    };
  }
  show();
  return () => value;
}
