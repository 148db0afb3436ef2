// The results, and how their numbers are written. The page's scripts are joined into one block.

const report = JSON.parse(document.getElementById("payload").textContent);
const colours = report.colours;
const tables = {};

const regions = report.regions.name.map((_, id) => {
  const region = { id, problems: [] };
  for (const [key, values] of Object.entries(report.regions)) region[key] = values[id];
  if (region.change === "Infinity") region.change = Infinity;
  return region;
});
report.quality.region.forEach((id, row) => {
  const { problem, rows, first_date } = report.quality;
  const serious = report.problems.serious[problem[row]];
  const [label, effect] = serious ?? report.problems.minor[problem[row]];
  regions[id]?.problems.push({ label, effect, serious, rows: rows[row], date: first_date[row] });
});

// The inverse of `pack` in packing.py.
async function unpack({ width, bytes }) {
  const text = atob(bytes);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = planes.length / width;
  const joined = new Uint8Array(planes.length);
  for (let plane = 0; plane < width; plane++) {
    for (let i = 0; i < count; i++) joined[i * width + plane] = planes[plane * count + i];
  }
  return new (width === 8 ? Float64Array : Float32Array)(joined.buffer);
}

async function unpackTables() {
  const jobs = Object.entries(report.tables).flatMap(([name, { starts, columns }]) => {
    tables[name] = { starts, columns: {} };
    return Object.entries(columns).map(async ([column, packed]) => {
      tables[name].columns[column] = await unpack(packed);
    });
  });
  await Promise.all(jobs);
}

// One region's columns of a table, as plain arrays.
function rowsOf(name, region) {
  const { starts, columns } = tables[name];
  const own = (values) => Array.from(values.subarray(starts[region.id], starts[region.id + 1]));
  return Object.fromEntries(Object.entries(columns).map(([key, values]) => [key, own(values)]));
}

function formatter(options) {
  const format = new Intl.NumberFormat("en-US", options);
  return (value) => (value === null || Number.isNaN(value) ? "–" : format.format(value).replace("-", "−"));
}
const decimals = (digits) => formatter({ minimumFractionDigits: digits, maximumFractionDigits: digits });
const whole = decimals(0);
const [tenths, hundredths, thousandths, fine] = [1, 2, 3, 4].map(decimals);
const percent = formatter({ style: "percent", signDisplay: "exceptZero" });
const change = (value) => (value === Infinity ? "from 0" : percent(value));
const day = (time) => (Number.isFinite(time) ? new Date(time).toISOString().split("T")[0] : "–");

const byId = (id) => document.getElementById(id);

// Children that are strings become text, never markup.
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}
