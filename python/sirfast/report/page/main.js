// Shows the view and the region that the address names.

const REGION_VIEWS = { region: showRegion, sir: showSir, kinetics: showKinetics, waves: showWaves };
const HOME = !report.situation.reason ? "situation" : regions.length > 1 ? "overview" : "region";
const TITLE = document.title;
const current = { region: byLatestCount.find((region) => !region.is_total) ?? regions[0], visits: 0 };
const links = [...document.querySelectorAll("nav a")];

function readAddress() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  const named = wanted.has("number") ? regions[Number(wanted.get("number"))] : byName.get(wanted.get("region"));
  const isUnknown = wanted.has("region") && !named;
  Object.assign(byId("unknown"), { hidden: !isUnknown, textContent: `This report has no ${terms.noun} called “${wanted.get("region")}”.` });
  const view = wanted.get("view") ?? (named ? "region" : HOME);
  const isOffered = !isUnknown && links.some((link) => link.dataset.view === view);
  return { wanted, view: isOffered ? view : HOME, region: named ?? current.region };
}

function showFrame(view, region) {
  const isOfRegion = view in REGION_VIEWS;
  for (const section of document.querySelectorAll("main > section")) section.hidden = section.id !== view;
  for (const link of links) {
    const own = link.dataset.view;
    link.href = own in REGION_VIEWS ? address(region, own) : `#view=${own}`;
    link.ariaCurrent = own === view ? "page" : null;
  }
  const isNamed = isOfRegion && regions.length > 1;
  document.title = isNamed ? `${region.name}: ${TITLE}` : TITLE;
  byId("chooser").hidden = !isNamed;
  if (!isNamed) return;
  const select = byId("chooser").querySelector("select");
  if (!select.length) select.append(...regions.map(({ name }) => new Option(name)));
  select.selectedIndex = region.id;
  select.onchange = () => (location.hash = address(regions[select.selectedIndex], view));
  byId(view).querySelector(".name")?.replaceChildren(`: ${region.name}`);
}

async function show(event) {
  const visit = ++current.visits;
  const { wanted, view, region } = readAddress();
  document.body.ariaBusy = "true";
  const drawn = view in REGION_VIEWS ? region : view === "overview" && regions[report.attention.whole.id];
  const rowsOf = drawn ? await load(drawn) : null;
  if (visit !== current.visits) return;
  current.region = region;
  showFrame(view, region);
  const isMove = event?.type === "hashchange";
  if (isMove && !byId("chooser").contains(document.activeElement)) {
    byId(view).focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  if (view === "situation") showSituation();
  else if (view === "overview") {
    drawOverallSeasons(rowsOf); // first, since it shares a row with the curve
    await showOverview(event?.type === "resize" ? new Map() : wanted);
  } else await REGION_VIEWS[view]?.(region, rowsOf);
  if (visit === current.visits) document.body.ariaBusy = "false";
}

function showOrFail(event) {
  show(event).catch((error) => {
    byId("failure").hidden = false;
    throw error;
  });
}

let drawnWidth = innerWidth;
addEventListener("hashchange", showOrFail);
addEventListener("resize", (event) => {
  if (innerWidth !== drawnWidth) showOrFail(event);
  drawnWidth = innerWidth;
});
// Paper cannot be clicked open.
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("details:not([open])");
  const setOpen = (open) => closed.forEach((details) => (details.open = open));
  setOpen(true);
  addEventListener("afterprint", () => setOpen(false), { once: true });
});
showOrFail();
