// Power systems: their lines coloured by outage rate, and their worst towers. system_layer.py adds them to the page.

const SYSTEM_REACH = 8; // pixels from a line, for a click to mean it

const systems = [...document.querySelectorAll("script.system")].map((element) => {
  const system = JSON.parse(element.textContent);
  for (const line of system.lines) {
    line.runs = line.runs.map(([own, places]) => [own, places.map(([lon, lat]) => project({ lat, lon }))]);
  }
  const runs = system.lines.flatMap((line) => line.runs);
  const paths = system.colours.map((_, own) => pathOf(runs.filter((run) => run[0] === own).map((run) => run[1])));
  return { ...system, paths };
});
const rateName = () => say("Outages per 100 km and year", "Salidas por 100 km y año");
const yearlyName = () => say("Outages a year", "Salidas al año");
const towerName = (tower) => `${tower.line} · ${tower.tower}`;

/** The last colour, of lines with no rate, goes underneath; the worst go on top. */
function paintSystems(painter) {
  painter.pen.lineCap = "round"; // or a single tower's stretch would be too short to see
  for (const { paths, colours, towers } of systems) {
    for (const path of paths) painter.line(path, "white", 5.6);
    for (const own of [colours.length - 1, ...colours.slice(1).keys()]) painter.line(paths[own], colours[own], 3.4);
    for (const tower of towers) {
      const [left, top] = painter.onScreen(project(tower));
      const diamond = new Path2D(`M${left} ${top - 7}l7 7-7 7-7-7z`);
      Object.assign(painter.pen, { fillStyle: colours.at(-2) }).fill(diamond);
      Object.assign(painter.pen, { strokeStyle: "white", lineWidth: 1.6 }).stroke(diamond);
    }
  }
  painter.pen.lineCap = "butt";
}

const systemKeys = () =>
  systems.map(({ name, colours, labels }) => [
    muted(`${name}: ${rateName().toLowerCase()}`),
    html(
      "div",
      { class: "keys" },
      colours.map((colour, own) => key({ style: `background: ${colour}; width: 14px; height: 5px` }, say(...labels[own]))),
    ),
    key({ class: "symbol", style: `color: ${colours.at(-2)}` }, say("Worst towers", "Peores torres"), "◆"),
  ]);

function metresToRun([x, y], points) {
  return points.slice(1).reduce((least, [x1, y1], index) => {
    const [x0, y0] = points[index];
    const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2 || 1);
    const share = Math.min(Math.max(along, 0), 1);
    return Math.min(least, Math.hypot(x - x0 - share * (x1 - x0), y - y0 - share * (y1 - y0)));
  }, Infinity);
}

function nearestOf(items, metresTo, reach) {
  const near = items.map((item) => [metresTo(item), item]).filter(([metres]) => metres <= reach);
  return near.sort((a, b) => a[0] - b[0])[0]?.[1];
}

/** The figures of the line at a place, and of its tower there if that is one of the worst. */
function systemPanel(place, metresInPixel) {
  const [point, reach] = [project(place), SYSTEM_REACH * metresInPixel];
  const toTower = (tower) => Math.hypot(...project(tower).map((each, axis) => each - point[axis]));
  const toLine = (line) => line.runs.reduce((least, run) => Math.min(least, metresToRun(point, run[1])), Infinity);
  return systems.map((system) => {
    const tower = nearestOf(system.towers, toTower, reach);
    const line = system.lines.find((each) => each.name === tower?.line) ?? nearestOf(system.lines, toLine, reach);
    if (!line) return null;
    const rows = [
      row(say("Voltage, kV", "Tensión, kV"), number(line.voltage_kv)),
      row(say("Length, km", "Longitud, km"), number(line.length_km)),
      row(rateName(), number(line.outage_rate)),
      row(yearlyName(), number(line.outages_per_year)),
      line.worst_tower && row(say("Worst tower", "Peor torre"), line.worst_tower),
      tower && row(`${yearlyName()}, ${say("tower", "torre")} ${tower.tower}`, number(tower.outages_per_year)),
    ];
    const heading = [html("p", { class: "eyebrow" }, system.name), html("h2", {}, line.name)];
    return html("div", { class: "power-line" }, heading, table(null, rows), line.remark[0] && muted(say(...line.remark)));
  });
}

const systemsSection = (choose) =>
  systems.map((system) => {
    const show = (tower) => () => {
      choose({ lat: tower.lat, lon: tower.lon });
      scrollTo({ top: 0, behavior: "smooth" });
    };
    const rows = system.towers.map((tower) =>
      row(
        html("button", { onclick: show(tower) }, towerName(tower)),
        ...[tower.footing_ohm, tower.flash_density, tower.outage_rate, tower.outages_per_year].map(number),
      ),
    );
    const headers = [say("Tower", "Torre"), say("Footing, Ω", "Tierra, Ω"), densityName(), rateName(), yearlyName()];
    const total = `${system.name}: ${number(system.outages_per_year)} ${yearlyName().toLowerCase()}. `;
    return [muted(total, say("Its worst towers:", "Sus peores torres:")), table(headers, rows)];
  });
