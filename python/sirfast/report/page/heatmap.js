// The heat map of the sweep, whose rows follow the table.

const MOST_NAMED_ROWS = 40;

function heatScale(metric, grid) {
  if (metric === "r_eff") {
    const colorscale = colours.diverging.map((colour, i) => [i / 4, colour]);
    const ticks = { tickvals: [-2, -1, 0, 1, 2], ticktext: ["0.25", "0.5", "1", "2", "4"] };
    const z = grid.map((row) => row.map((value) => Math.log2(Math.max(value, 0.01))));
    return { z, colorscale, zmin: -2, zmax: 2, ticks, title: "r_eff (ratio)" };
  }
  const sorted = Float32Array.from(grid.flat().filter(Number.isFinite)).sort();
  const zmax = sorted[Math.floor(sorted.length * 0.98)] || 1;
  const title = `${metric === "beta" ? "β" : "γ"} (per day)`;
  return { z: grid, colorscale: "Viridis", zmin: 0, zmax, ticks: { nticks: 4 }, title };
}

function drawHeatMap() {
  const metric = byId("metric").value;
  const rows = byId("scope").value === "all" ? view.matches : view.page;
  const { starts, columns: sweep } = tables.sweep;
  const grid = rows.map(({ id }) => {
    const cells = new Array(report.frames.length).fill(NaN);
    for (let row = starts[id]; row < starts[id + 1]; row++) cells[sweep.frame[row]] = sweep[metric][row];
    return cells;
  });
  const { ticks, title, ...scale } = heatScale(metric, grid);
  const colorbar = { orientation: "h", y: 1, yanchor: "bottom", thickness: 10, len: 0.9, outlinewidth: 0, title: { text: title, side: "top" }, ...ticks };
  const trace = { type: "heatmap", x: report.frames, ...scale, colorbar, hoverinfo: "none" };

  const figure = byId("heatmap");
  const longest = figure.clientWidth < 500 ? 13 : 30;
  const short = ({ name }) => plain(name.length > longest ? `${name.slice(0, longest - 6)}…${name.slice(-5)}` : name);
  const named = rows.length <= MOST_NAMED_ROWS;
  const labels = named ? { tickvals: rows.map((_, i) => i), ticktext: rows.map(short) } : { showticklabels: false };
  const yaxis = axis(named ? "" : `${whole(rows.length)} regions`, { autorange: "reversed", showgrid: false, ...labels });
  figure.querySelector(".plot").style.height = `${140 + 19 * Math.min(rows.length, MOST_NAMED_ROWS)}px`;
  const xaxis = { ...dateAxis("End of the window"), showgrid: false };
  const layout = { xaxis, yaxis, plot_bgcolor: "#bfc3c9", margin: { l: 30, r: 18, t: 76, b: 40 } };
  const reason = `No window of these regions has a value. That needs removals, ${report.window} days of data and, except for γ, a population.`;
  const plot = draw("heatmap", [trace], layout, reason);
  if (plot.hidden) return;

  const readout = element("span", { role: "status" }, "Point at a cell for its value; click to choose its region.");
  figure.querySelector(".legend").append(readout);
  plot.removeAllListeners("plotly_hover");
  plot.removeAllListeners("plotly_click");
  plot.on("plotly_hover", ({ points: [{ pointNumber: [row, column] }] }) => {
    readout.textContent = `${rows[row].name}, ${day(report.frames[column])}: ${thousandths(grid[row][column])}`;
  });
  plot.on("plotly_click", ({ points: [{ pointNumber: [row] }] }) => (location.hash = linkTo(rows[row])));
}
