// The kinetics and the waves.

const weeklyTables = {};

function showKinetics(region, rowsOf) {
  weeklyTables.kinetics ??= listing("kinetics-table", figuresOf(report.kinetics), [
    nameColumn("kinetics"),
    column("Rise a week", "growth_rate", hundredths, "wide"),
    column("Decay a week", "decay_rate", hundredths),
    column("Half-life in weeks", "half_life_weeks", tenths, "wide"),
    column("Rebound a week", "rebound_rate", hundredths),
    column("R₀", "r0", hundredths),
    column("Herd threshold", "herd_threshold", percent),
    column("Status", "status", words, "words wide"),
  ], { sortBy: 5 });
  const { week, level } = rowsOf("weekly");
  const legs = records(rowsOf("phases"));
  const kind = (leg) => (leg.rising ? "Growth" : "Decay");
  const lines = legs.map((leg) => {
    return line(kind(leg), [leg.start, leg.fit_end], [leg.line_start, leg.line_end], leg.rising ? colours.vermilion : colours.blue, { width: 3 });
  });
  const layers = [dots("Weekly level", week, level, colours.grey), ...lines];
  draw("levels", { layers, log: true, height: 300, reason: "There is no full week with cases." });
  const cells = (leg) => [kind(leg), day(leg.start), hundredths(leg.rate), between(leg.rate_lower, leg.rate_upper, hundredths), tenths(leg.time_weeks)];
  fillTable("phases", ["Phase", "From", "Rate a week", "95% interval", "Weeks to ×2 or ×½"], legs.map(cells));
}

function showWaves(region, rowsOf) {
  weeklyTables.waves ??= listing("waves-table", figuresOf(report.waves), [
    nameColumn("waves"),
    column("Waves", "n_waves", whole),
    column("Midpoint", "midpoint", day),
    column("Duration in weeks", "duration_weeks", tenths, "wide"),
    column("Cases", "size", whole),
    column("Ongoing", "ongoing", (ongoing) => (ongoing ? "yes" : "")),
  ], { sortBy: 4 });
  const [weeks, curves, waves] = [rowsOf("weeks"), rowsOf("curves"), records(rowsOf("waves"))];
  const areas = waves.map(({ wave }, i) => {
    const own = (values) => values.filter((_, row) => curves.wave[row] === wave);
    const area = band("", own(curves.week), own(curves.week).fill(0), own(curves.fitted), colours.cycle[i % colours.cycle.length]);
    return { ...area, opacity: 0.35 };
  });
  const layers = [...areas, dots("Reported", weeks.week, weeks.cases, colours.grey), line("Sum of the waves", weeks.week, weeks.fitted, colours.ink, { width: 1.5 })];
  const reason = `No waves were fitted: ${words(figuresOf(report.waves)[region.id].status)}.`;
  draw("wave-curves", { layers: waves.length ? layers : [], height: 300, reason });
  const cells = ({ wave, early, ongoing, midpoint, duration_weeks, size }) => {
    if (early) return [`${wave}, barely begun`, "–", "–", "–"];
    return [`${wave}${ongoing ? ", ongoing" : ""}`, day(midpoint), tenths(duration_weeks), whole(size)];
  };
  fillTable("wave-list", ["Wave", "Midpoint", "Duration in weeks", "Cases"], waves.map(cells));
}
