// Axes: each gives its ends, its ticks with their labels, and a value's share of its length.

function extent(lists, keep = Number.isFinite) {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) if (keep(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

const shortLabel = (value) => (value >= 10_000 ? compact(value) : significant(value));

// From 0.
function linearScale(lists, most = Infinity, smallestStep = 0) {
  const top = Math.min(extent(lists)[1], most);
  const high = Math.max(top > 0 ? top * 1.04 : 1, smallestStep);
  const power = 10 ** Math.floor(Math.log10(high / 5));
  const step = Math.max([1, 2, 5, 10].find((own) => own * power * 5.5 >= high) * power, smallestStep);
  const values = Array.from({ length: Math.floor(high / step) + 1 }, (_, i) => i * step);
  const label = high >= 10_000 ? compact : significant;
  return { ticks: values.map((value) => [value, label(value)]), share: (value) => value / high, high };
}

function logScale(lists) {
  const ends = extent(lists, (value) => value > 0 && value < Infinity).map(Math.log10);
  const margin = Math.max((ends[1] - ends[0]) * 0.04, 0.02);
  const [low, high] = [ends[0] - margin, ends[1] + margin];
  const span = high - low;
  const narrow = [1, 1.1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9];
  const multiples = span > 2.4 ? [1] : span > 1 ? [1, 2, 5] : span > 0.45 ? [1, 1.5, 2, 3, 5, 7] : narrow;
  const stride = Math.ceil(span / 6);
  const values = [];
  for (let power = Math.floor(low / stride) * stride; power <= high; power += stride) {
    values.push(...multiples.map((multiple) => multiple * 10 ** power));
  }
  const share = (value) => (value > 0 ? (Math.log10(value) - low) / span : NaN);
  const shown = values.filter((value) => share(value) >= 0 && share(value) <= 1);
  return { ticks: shown.map((value) => [value, shortLabel(value)]), share, high: 10 ** high };
}

function dateScale([low, high], mostTicks) {
  const gap = (high - low) / mostTicks;
  const ticks = [];
  if (gap <= 14) {
    const step = [1, 2, 7, 14].find((days) => days >= gap);
    for (let at = Math.ceil((low - 4) / step) * step + 4; at <= high; at += step) {
      ticks.push([at, dateParts(at).slice(0, 2).join(" ")]);
    }
  } else {
    const step = [1, 2, 3, 6, 12, 24, 60, 120].find((months) => months * 31 >= gap) ?? Math.ceil(gap / 3650) * 120;
    const date = new Date(0);
    for (let month = Math.floor((dateParts(low)[2] * 12) / step) * step; ; month += step) {
      const at = date.setUTCFullYear(0, month, 1) / DAY;
      if (!(at <= high)) break;
      const [, name, year] = dateParts(at);
      const hasYear = name === "Jan" || !ticks.length;
      if (at >= low) ticks.push([at, step >= 12 ? `${year}` : hasYear ? `${name} ${year}` : name]);
    }
  }
  return { ticks, share: (value) => (value - low) / (high - low) };
}
