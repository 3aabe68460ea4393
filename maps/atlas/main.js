// The page's state, which its address holds too: #lat=4.6&lon=-74.1&layer=thunderstorm_days&when=2017&cell=30&lang=es
// With &lines=1 for the isokeraunic lines, and &centre=4.6,-74.1&span=200 for a view of that many km.

const BANNERS = ["simulated", "provisional", "reach_assumed"]; // notices that stand above the map

const whenOf = (view) => (view.year ? String(view.year) : view.month ? `m${view.month}` : "mean");
const whenText = (view) => (view.year ? String(view.year) : view.month ? monthName(view.month) : wholeRecordText());
const distinct = (views, by) => [...new Map(views.map((view) => [by(view), view])).values()];

const isStacked = () => matchMedia("(max-width: 860px)").matches; // the panel is then under the map

const state = { view: null, place: null, unreadable: null, withContours: false };
const map = new AtlasMap(byId("map"), choosePlace, writeAddressSoon);

/** The view that is nearest to what was asked for. */
function viewFor(quantity, when, cellKm) {
  const narrowed = (views, test) => (views.some(test) ? views.filter(test) : views);
  let views = narrowed(facts.views, (view) => view.quantity === quantity);
  views = narrowed(
    narrowed(views, (view) => whenOf(view) === when),
    (view) => whenOf(view) === "mean",
  );
  return narrowed(views, (view) => view.cell_km === cellKm).sort((a, b) => a.cell_km - b.cell_km)[0];
}

function chooseView(quantity, when, cellKm) {
  if (quantity !== state.view.quantity) state.withContours = quantity === "thunderstorm_days";
  state.view = viewFor(quantity, when, cellKm);
  writeAddress();
  showMap();
}

async function choosePlace(place, unreadable = null) {
  Object.assign(state, { place, unreadable });
  if (place && cellAt(project(place)) !== NOWHERE) map.reveal(place);
  if (map.scene) map.show({ ...map.scene, place });
  writeAddress();
  await showPlace();
  const answer = document.querySelector("#site .refusal, #site .lead");
  if (isStacked()) answer?.scrollIntoView({ block: "nearest" });
  else byId("site").parentElement.scrollTop = 0;
}

function chooseLanguage(language) {
  document.documentElement.lang = language;
  writeAddress();
  showAll();
}

function writeAddress() {
  const { view, place } = state;
  const where = place ? { lat: place.lat, lon: place.lon } : {};
  const what = { layer: view.quantity, when: whenOf(view), cell: view.cell_km, lang: document.documentElement.lang };
  const parts = new URLSearchParams({ ...where, ...what, lines: Number(state.withContours), ...map.outlook });
  history.replaceState(null, "", `#${parts}`.replace("%2C", ","));
}

/** Browsers limit how often an address may change, so this waits for the map to rest. */
function writeAddressSoon() {
  clearTimeout(state.waiting);
  state.waiting = setTimeout(writeAddress, 200);
}

function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  if (["en", "es"].includes(asked.get("lang"))) document.documentElement.lang = asked.get("lang");
  state.view = viewFor(asked.get("layer") ?? "smoothed_flash_density", asked.get("when"), Number(asked.get("cell")));
  state.withContours = asked.has("lines") ? asked.get("lines") === "1" : state.view.quantity === "thunderstorm_days";
  const typed = asked.has("lat") || asked.has("lon") ? `${asked.get("lat") ?? ""}; ${asked.get("lon") ?? ""}` : null;
  const place = typed && parsePlace(typed);
  state.place = place && (namedPlaces.find((site) => site.lat === place.lat && site.lon === place.lon) ?? place);
  state.unreadable = place ? null : typed;
  const shown = showAll();
  const [centre, spanKm] = [parsePlace((asked.get("centre") ?? "").replace(",", ";")), Number(asked.get("span"))];
  if (centre && spanKm > 0) map.lookAt(centre, spanKm);
  else map.fit();
  clearTimeout(state.waiting);
  return shown;
}

async function showMap() {
  const { view } = state;
  const withContours = state.withContours && whenOf(view) === "mean" && contours.length > 0;
  keepingFocus(() => showToolbar(view, withContours));
  const codes = await codesOf(view.array);
  if (view !== state.view) return;
  showLegend(view, withContours);
  map.show({ view, codes, picture: pictureOf(view, codes), withContours, place: state.place });
  showCell();
}

function keepingFocus(rebuild) {
  const focused = document.activeElement?.id;
  rebuild();
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

function showToolbar(view, withContours) {
  const [quantity, when] = [view.quantity, whenOf(view)];
  // Smoothing is done for the mean alone, so the other periods lead to the plain density.
  const counted = quantity === "smoothed_flash_density" ? "flash_density" : quantity;
  const layers = distinct(facts.views, (each) => each.quantity).map((each) => [each.quantity, say(...each.title)]);
  const periods = distinct(
    facts.views.filter((each) => each.quantity === counted),
    whenOf,
  ).map((each) => [
    whenOf(each),
    whenText(each) + (each.year && each.provisional ? say(" (partial)", " (parcial)") : ""),
  ]);
  const sizes = facts.views
    .filter((each) => each.quantity === quantity && whenOf(each) === when)
    .map((each) => each.cell_km);
  const toggle = (event) => {
    state.withContours = event.target.checked;
    writeAddress();
    showMap();
  };
  const tick = {
    id: "contours",
    type: "checkbox",
    checked: withContours,
    disabled: when !== "mean" || !contours.length,
  };
  fill(
    "toolbar",
    field(
      say("Layer", "Capa"),
      select("layer", layers, quantity, (chosen) => chooseView(chosen, when, null)),
    ),
    field(
      say("Period", "Periodo"),
      select("when", periods, when, (chosen) => chooseView(counted, chosen, view.cell_km)),
    ),
    html(
      "div",
      { class: "field" },
      html("span", { class: "eyebrow" }, say("Cells", "Celdas")),
      html(
        "div",
        { class: "choice" },
        choices(
          "cell",
          sizes.sort((a, b) => a - b).map((km) => [km, `${km} km`]),
          view.cell_km,
          (km) => chooseView(quantity, when, km),
        ),
      ),
    ),
    html(
      "label",
      { class: "tick" },
      html("input", { ...tick, onchange: toggle }),
      say("Isokeraunic lines", "Isoceráunicas"),
    ),
  );
}

function showLegend(view, withContours) {
  const year = yearRows.find((each) => each.year === view.year);
  const classes = view.colours.map((colour, index) =>
    html("div", { style: `background: ${colour}` }, index > 0 && html("span", {}, number(view.breaks[index - 1]))),
  );
  fill(
    "legend",
    html("h2", {}, say(...view.title)),
    muted(`${say(...view.unit)}${whenOf(view) === "mean" ? "" : `, ${whenText(view)}`}`, year && yearBadges(year)),
    html("div", { class: "ramp" }, classes),
    view.calm[0] !== "" && key({ style: `background: ${facts.calm_colour}` }, say(...view.calm)),
    key({ class: "unwatched" }, say(...view.blank) || say("Not watched", "Sin observar")),
    facts.shapes[fringeOf(view)].length > 0 &&
      key({ class: "fringe" }, say("Edge of coverage: unreliable", "Borde de la cobertura: poco fiable")),
    withContours && key({ class: "isoline" }, say("Thunderstorm days", "Días de tormenta")),
    sensors.length > 0 && key({ class: "symbol", style: `color: ${GREEN}` }, "Sensor", "▲"),
    systemKeys(),
  );
}

async function showPlace() {
  const { place, unreadable } = state;
  const panel = place ? await placePanel(place) : welcomePanel(choosePlace);
  if (place !== state.place) return;
  const onLines = place && systemPanel(place, map.camera.metres);
  fill("site", unreadable !== null && unclearPanel(unreadable, choosePlace), onLines, panel);
  if (place) byId("place").parentElement.append(...[namesakesPanel(place, choosePlace) || []].flat());
  showCell();
}

/** The one cell under the chosen place, in the layer and period shown. */
function showCell() {
  if (!byId("cell") || !map.scene || !state.place) return;
  const { view } = map.scene;
  fill("cell", say(`On the map (${whenText(view)}): `, `En el mapa (${whenText(view)}): `), map.reading(state.place));
}

function search(event) {
  event.preventDefault();
  const typed = byId("typed").value.trim();
  const place = typed ? placeTyped(typed) : null;
  if (isStacked()) byId("typed").blur(); // a phone's keyboard would hide the answer
  choosePlace(place, place || !typed ? null : typed);
}

function showFrame() {
  const title = say("Lightning atlas", "Atlas de rayos") + (summary.name ? ` · ${summary.name}` : "");
  document.title = title;
  fill("title", title);
  fill(
    "subtitle",
    periodText(summary.period),
    summary.network !== "default" && ` · ${say("network", "red")} ${summary.network}`,
    summary.corrected &&
      say(" · densities corrected for detection efficiency", " · densidades corregidas por eficiencia de detección"),
  );
  fill(
    "languages",
    choices(
      "language",
      [
        ["en", "EN"],
        ["es", "ES"],
      ],
      document.documentElement.lang,
      chooseLanguage,
    ),
  );
  fill(
    "cautions",
    troubleBanners(),
    summary.notices.filter((notice) => BANNERS.includes(notice.code)).map((notice) => html("p", {}, textOf(notice))),
  );
  document.body.style.setProperty("--above", `${document.querySelector("main").offsetTop}px`);
  const button = (symbol, title, onclick) => html("button", { title, "aria-label": title, onclick }, symbol);
  fill(
    "zoom",
    button("+", say("Zoom in", "Acercar"), () => map.zoom(1.6)),
    button("−", say("Zoom out", "Alejar"), () => map.zoom(1 / 1.6)),
    button("⌂", say("Whole map", "Todo el mapa"), () => map.fit()),
  );
  byId("map").ariaLabel = say(
    "Map. Arrows pan and read the cell in its middle, + and − zoom, and Enter looks that place up.",
    "Mapa. Las flechas lo desplazan y leen la celda de su centro, + y − lo amplían, e Intro consulta ese lugar.",
  );
  fill(
    "credits",
    [
      `Keraunic ${summary.version}`,
      say("build ", "versión ") + summary.build_id,
      say("Lambert azimuthal equal-area projection, WGS84", "Proyección acimutal equivalente de Lambert, WGS84"),
      say("Coasts and borders from GSHHG, for orientation only", "Costas y fronteras de GSHHG, solo como orientación"),
      say("Towns from ", "Ciudades de ") + facts.towns_credit,
    ].join(" · "),
  );
}

function showSections() {
  const sections = [
    [say("By year", "Por año"), yearsSection],
    areaRows.length > 0 && [say("By area", "Por área"), areasSection],
    systems.length > 0 && [say("Power lines", "Líneas"), () => systemsSection(choosePlace), "systems"],
    [say("Regression", "Regresión"), regressionSection],
    [say("Network health", "Estado de la red"), healthSection, "health"],
    [say("Data", "Datos"), filesSection],
  ]
    .filter(Boolean)
    .map(([title, content, id = null]) => [title, html("section", { id }, html("h2", {}, title), content())]);
  fill(
    "sections",
    sections.map(([, section]) => section),
  );
  fill(
    "contents",
    sections.map(([title, section]) => {
      const onclick = (event) => {
        event.preventDefault();
        section.scrollIntoView({ behavior: "smooth" });
      };
      return html("a", { href: "#", onclick }, title);
    }),
  );
}

function showAll() {
  keepingFocus(showFrame);
  showSearch();
  showSections();
  return Promise.all([showMap(), showPlace()]);
}

byId("search").addEventListener("submit", search);
addEventListener("hashchange", readAddress);
await readAddress();
document.body.dataset.ready = "true";
