// Ties the parts together. The address names the chosen region, so a link can point at one.

// Runs `action` once for a burst of events.
function whenIdle(action) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, 30);
  };
}

const hasRule = byId("slider") !== null;
const allCharts = [...regionCharts, drawHeatMap, ...(hasRule ? [drawMoment, drawMismatched] : [])];

// One chart at a time, so that the page answers in between.
let drawing = Promise.resolve();
let waiting = 0;
function drawInTurn(charts) {
  waiting++;
  document.body.ariaBusy = "true";
  drawing = drawing.then(async () => {
    for (const chart of charts) {
      await new Promise((resolve) => setTimeout(resolve));
      try {
        chart(view.chosen);
      } catch (error) {
        console.error(error);
      }
    }
    document.body.ariaBusy = String(--waiting > 0);
  });
}

function choose(region) {
  view.chosen = region;
  drawFacts(region);
  drawTable();
}

// Returns whether the address names a region.
function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  if (address.has("search")) {
    byId("search").value = address.get("search");
    byId("search").oninput();
    byId("regions").scrollIntoView();
  }
  const region = regions.find(({ name }) => name === address.get("region"));
  if (region) {
    choose(region);
    byId("detail").focus({ preventScroll: true });
    byId("detail").scrollIntoView();
  }
  return region !== undefined;
}

async function start() {
  drawing = Promise.all([unpackTables(), loadPlotly()]);
  setUpTable(whenIdle(() => drawInTurn([drawHeatMap])));
  byId("choice").append(...regions.map(({ id, name }) => new Option(name, id)));
  if (!followAddress()) choose(view.page[0] ?? regions[0]);
  drawInTurn([...regionCharts, ...(hasRule ? [setUpRule] : []), ...allCharts.slice(regionCharts.length)]);

  addEventListener("hashchange", () => followAddress() && drawInTurn(regionCharts));
  byId("choice").onchange = ({ target }) => {
    choose(regions[target.value]);
    history.replaceState(null, "", linkTo(view.chosen));
    drawInTurn(regionCharts);
  };
  // Following a link to the present address changes nothing, so it needs a nudge.
  addEventListener("click", ({ target }) => target.hash === location.hash && followAddress());
  byId("metric").onchange = byId("scope").onchange = () => drawInTurn([drawHeatMap]);

  await drawing;
  let width = innerWidth;
  addEventListener("resize", whenIdle(() => width !== (width = innerWidth) && drawInTurn(allCharts)));
  // Printing lays the page out again, and does not wait.
  matchMedia("print").onchange = () => allCharts.forEach((chart) => chart(view.chosen));
}

start().catch((error) => {
  byId("failure").hidden = false;
  console.error(error);
});
