// The opening of a list's report: the stacked curve and Rt. The rest of it needs no script.

const situation = {};

// Daily counts from the day `first`, in bars of `days` days, of which the last ends on the last day.
function inBars(counts, first, days) {
  const number = Math.ceil(counts.length / days);
  const sums = Array(number).fill(0);
  counts.forEach((count, i) => (sums[number - 1 - Math.floor((counts.length - 1 - i) / days)] += count));
  return { sums, ends: sums.map((_, i) => first + counts.length - 1 - (number - 1 - i) * days) };
}

function drawStacked() {
  const { stacks, first, today, to_come, incomplete_from, has_reports } = report.situation;
  const width = Number(situation.days());
  const awaited = Array(today - first + 1).fill(0);
  to_come.date.forEach((date, i) => date >= first && date <= today && (awaited[date - first] = to_come.cases[i]));
  const { ends } = inBars(awaited, first, width);
  const days = ends.map(() => width);
  let top = ends.map(() => 0);
  const stacked = (name, counts, colour, more) => {
    const [lower, { sums }] = [top, inBars(counts, first, width)];
    top = lower.map((own, i) => own + sums[i]);
    const heights = top.map((own, i) => (sums[i] >= 0.5 ? own : NaN));
    return bars(name, ends, heights, colour, { days, lower, hasGaps: true, text: (i) => whole(sums[i]), ...more });
  };
  const layers = stacks[situation.stack()].layers.map(({ name, cases, colour }) => stacked(name, cases, colour));
  layers.push(stacked("Still to be reported, estimated", awaited, "#fff", { outline: colours.ink }));
  const range = [ends[0] - width + 0.5, today + 0.5];
  if (incomplete_from !== null) layers.push(rules("", [incomplete_from - 0.5], colours.ink));
  draw("stacked", { layers, range, smallestStep: 1, height: 270 });
  const weeks = width > 1 ? `Each bar is 7 days, and the last ends on ${day(today)}. ` : "";
  const open = !has_reports ? "Without report dates, it cannot be told how incomplete the last days are." : incomplete_from === null ? "" : `The days from ${day(incomplete_from)}, right of the dotted line, are incomplete.`;
  byId("stacked").querySelector("figcaption").textContent = weeks + open;
}

function showSituation() {
  const { first, today, rt } = report.situation;
  if (!situation.days) {
    situation.stack = byId("stack-by") ? choice("stack-by", "0", drawStacked) : () => 0;
    situation.days = choice("stack-days", today - first > 120 || PERIOD > 1 ? "7" : "1", drawStacked);
    byId("stack-days").hidden = PERIOD > 1;
    for (const cell of document.querySelectorAll("#places [data-state]")) cell.prepend(cell.dataset.state ? stateLabel(cell.dataset) : "");
  }
  drawStacked();
  if (!rt.rt) return;
  const known = (values) => values.map((value) => value ?? NaN);
  const layers = [band("95% interval", rt.date, known(rt.rt_lower), known(rt.rt_upper), colours.blue), line("Rt", rt.date, known(rt.rt), colours.blue)];
  draw("overall-rt", { layers, level: 1, most: 1.5 * extent([[1], rt.rt])[1], range: [first - 0.5, today + 0.5], reason: "There are too few cases for Rt." });
}
