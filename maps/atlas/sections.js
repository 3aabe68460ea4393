// What follows the map: the tables by year and by area, and the files.

const chartWidth = () => (innerWidth > 860 ? 480 : 370);
const columns = (left, right) => html("div", { class: "columns" }, html("div", {}, left), html("div", {}, right));
const wholeRecordText = () =>
  summary.provisional ? say("Whole record", "Todo el registro") : say("Yearly mean", "Media anual");

const countHeaders = () => [
  say("Flashes per km²", "Rayos por km²"),
  say("Strokes per km²", "Descargas por km²"),
  say("Storm days", "Días de tormenta"),
  say("Flashes", "Rayos"),
  say("Strokes", "Descargas"),
];
const counts = (each) =>
  [each.flash_density, each.stroke_density, each.thunderstorm_days, each.flashes, each.strokes].map(number);
const shareBadge = (share) => badge(`${percent(Number(share.toPrecision(2)))} ${say("observed", "observado")}`);

function yearBadges(each) {
  return [
    each.provisional && shareBadge(each.observed_years),
    each.odd_year && badge(say("unlike the others", "distinto de los demás"), "bad"),
  ];
}

function yearsSection() {
  const [years, all] = [yearRows.slice(0, -1), yearRows.at(-1)];
  const colourOf = (each) => (each.odd_year ? RED : each.provisional ? GREY : BLUE);
  const keys = [
    [say("Partly observed: a total, not scaled up", "Observado en parte: total sin extrapolar"), GREY],
    [say("Unlike the others", "Distinto de los demás"), RED],
  ].filter(([, colour]) => years.some((each) => colourOf(each) === colour));
  const bars = years.map((each) => ({ label: String(each.year), value: each.flash_density, colour: colourOf(each) }));
  const frame = {
    title: densityName(),
    unit: say("Flashes per km²", "Rayos por km²"),
    keys,
    width: chartWidth(),
    height: 230,
  };
  const total = row(say("All", "Todos"), ...counts(all));
  total.className = "total";
  return [
    muted(
      say(
        `On all the ground watched, ${number(all.watched_km2)} km². Storm days are the mean over its ${MIDDLE_KM} km cells. `,
        `En toda el área observada, ${number(all.watched_km2)} km². Los días de tormenta son el promedio de sus celdas de ${MIDDLE_KM} km. `,
      ),
      !summary.provisional &&
        say(
          "In the last row, counts are totals and the rest are yearly means.",
          "En la última fila, los conteos son totales y lo demás son medias anuales.",
        ),
    ),
    columns(
      barChart(bars, frame),
      table(
        [say("Year", "Año"), ...countHeaders()],
        [years.map((each) => row([String(each.year), yearBadges(each)], ...counts(each))), total],
      ),
    ),
  ];
}

function areaBadges(each) {
  const words = {
    not_watched: say("not watched", "sin observar"),
    fringe: say("edge of coverage", "borde de la cobertura"),
    low_efficiency: say("low efficiency", "eficiencia baja"),
    weak_events: say("weak events", "eventos débiles"),
    few_flashes: say("few flashes", "pocos rayos"),
  };
  return each.flags.map((flag) => [
    " ",
    flag === "partly_watched" ? shareBadge(each.watched_km2 / each.area_km2) : badge(words[flag] ?? flag),
  ]);
}

function areasSection() {
  const holder = html("div", { style: "margin-top: .75rem" });
  const list = (year) => {
    const rows = areaRows.filter((each) => String(each.year) === year);
    rows.sort((a, b) => (b.flash_density ?? -1) - (a.flash_density ?? -1));
    const bar = (each) => {
      const length = (100 * each.flash_density) / (rows[0].flash_density || 1);
      return html("i", { style: `background: linear-gradient(90deg, #f0a04b ${length}%, var(--paper) 0)` });
    };
    const areaRow = (each) => {
      const [density, ...others] = counts(each);
      const interval = [each.flash_density_low, each.flash_density_high].map(number).join(" – ");
      const gauge = html("div", { class: "gauge" }, density, bar(each));
      return row([each.name, areaBadges(each)], gauge, each.flash_density_low === null ? "–" : interval, ...others, number(each.area_km2));
    };
    filled(holder, {}, [
      yearBadges(rows[0]),
      table([say("Area", "Área"), ...countHeaders().toSpliced(1, 0, say("90% interval", "Intervalo del 90 %")), "km²"], rows.map(areaRow)),
    ]);
  };
  list("all");
  const options = [
    ["all", wholeRecordText()],
    ...yearRows.slice(0, -1).map((each) => [String(each.year), String(each.year)]),
  ];
  return [
    muted(
      say(
        "On the watched part of each area, the most struck first. Counts are totals for the period chosen.",
        "En la parte observada de cada área, de mayor a menor densidad. Los conteos son totales del periodo elegido.",
      ),
    ),
    select("area-year", options, "all", list),
    holder,
  ];
}

function filesSection() {
  const rules = facts.flash_rules;
  return [
    muted(
      say(
        `Strokes within ${number(rules.distance_km)} km and ${number(rules.duration_s)} s of a flash's first stroke, and ${number(rules.gap_s)} s of its latest, are one flash. ` +
          `A thunderstorm day is a day, in ${summary.observed.timezone} time, with a ground flash in a ${MIDDLE_KM} km square. ` +
          "These files lie beside this page; rasters (.tif) and lines (.gpkg) open in a GIS.",
        `Las descargas a menos de ${number(rules.distance_km)} km y ${number(rules.duration_s)} s de la primera, y ${number(rules.gap_s)} s de la última, forman un rayo. ` +
          `Un día de tormenta es un día, en hora de ${summary.observed.timezone}, con algún rayo a tierra en un cuadrado de ${MIDDLE_KM} km. ` +
          "Estos archivos acompañan a esta página; los rásteres (.tif) y las líneas (.gpkg) se abren en un SIG.",
      ),
    ),
    html(
      "ul",
      { class: "files" },
      facts.files.map((name) => html("li", {}, html("a", { href: encodeURIComponent(name) }, name))),
    ),
  ];
}
