// The panel beside the map: a place's design parameters, which are those that `keraunic site` prints.

const [DENSITY, DAYS] = [
  ["flashes per km2", "rayos por km2"],
  ["days", "días"],
];
const SITE_UNITS = {
  flash_density: DENSITY,
  flash_density_low: DENSITY,
  flash_density_high: DENSITY,
  flash_density_with_weak_positives: DENSITY,
  flash_density_without_weak_positives: DENSITY,
  strike_point_density: ["strike points per km2", "puntos de impacto por km2"],
  thunderstorm_days: DAYS,
};
const WINDOW_UNITS = { radius_km: ["km", "km"], area_km2: ["km2", "km2"], flashes: ["flashes", "rayos"], storm_days: DAYS };

const DOUBTS = ["warnings", "corrected_flash_density", "relative_efficiency", "measured_points_per_flash"];

const spanText = () =>
  summary.provisional ? say("in the time observed", "en el tiempo observado") : say("a year", "al año");
const densityUnit = () => say("flashes per km² ", "rayos por km² ") + spanText();
const densityName = () => say("Ground flash density", "Densidad de rayos a tierra (DDT)");
const daysName = () => say("Thunderstorm days", "Días de tormenta (NC)");

async function siteAt(cell) {
  const { full_years: years, current_shares: shares } = facts.site;
  const several = (name, keys) => Promise.all(keys.map((_, index) => valueAt(`${name}.${index}`, cell)));
  const names = [...Object.keys({ ...SITE_UNITS, ...WINDOW_UNITS }), ...DOUBTS];
  const site = Object.fromEntries(await Promise.all(names.map(async (name) => [name, await valueAt(name, cell)])));
  const currents = await several("current_quantiles_ka", shares);
  const season = Array.from({ length: 12 }, (_, index) => {
    const view = facts.views.find((each) => each.quantity === "flash_density" && each.month === index + 1);
    return view ? valueAt(view.array, cell, view.cell_km) : NaN;
  });
  const warnings = Object.entries(facts.site.warnings).filter(([bit]) => site.warnings & bit);
  return {
    ...site,
    corrected: warnings.some(([, notice]) => ["low_efficiency", "weak_events"].includes(notice.code)),
    median_current_ka: currents[shares.indexOf(0.5)],
    exceedances: currents.map((current, index) => [current, shares[index]]).filter(([current]) => current > 0),
    yearly_flash_density: await several("yearly_flash_density", years),
    yearly_thunderstorm_days: await several("yearly_thunderstorm_days", years),
    season: await Promise.all(season),
    notices: [...warnings.map(([, notice]) => notice), ...facts.site.notices],
  };
}

/** Each distinct value, with the chance that a year stays at or under it. */
function cumulative(values) {
  const chance = (value) => values.filter((each) => each <= value).length / (values.length + 1);
  return [...new Set(values)].sort((a, b) => a - b).map((value) => [value, chance(value)]);
}

function headline(name, value, unit, attributes = {}, ...more) {
  return html(
    "div",
    attributes,
    html("dt", {}, name),
    html("dd", {}, value, " ", html("span", { class: "muted" }, unit), more),
  );
}

const corrections = () => [
  [say("Relative efficiency", "Eficiencia relativa"), "relative_efficiency"],
  [say("Density corrected for it, without weak events", "Densidad corregida por ella, sin eventos débiles"), "corrected_flash_density"],
];

function sitePanel(place, site) {
  const shown = (name) => html("b", { "data-value": name }, number(site[name]));
  const interval = muted(
    say("90% interval: ", "Intervalo del 90 %: "),
    shown("flash_density_low"),
    " – ",
    shown("flash_density_high"),
  );
  const weak = number(facts.flash_rules.weak_positive_ka);
  const details = [
    [
      say(`Density with positives under ${weak} kA`, `Densidad con positivos de menos de ${weak} kA`),
      "flash_density_with_weak_positives",
    ],
    [say("Density without them", "Densidad sin ellos"), "flash_density_without_weak_positives"],
    [
      Number.isNaN(site.measured_points_per_flash)
        ? say("Density of strike points, as 2 a flash", "Densidad de puntos de impacto, a 2 por rayo")
        : say("Density of strike points, measured", "Densidad de puntos de impacto, medida"),
      "strike_point_density",
    ],
    ...(site.corrected ? corrections() : []),
    [say("Radius of the area counted, km", "Radio del área contada, km"), "radius_km"],
    [say("Its watched part, km²", "Su parte observada, km²"), "area_km2"],
    [say("Flashes in it, in all", "Rayos en ella, en total"), "flashes"],
    [say("Days with a flash in it, in all", "Días con rayos en ella, en total"), "storm_days"],
  ];
  return [
    html(
      "dl",
      { class: "headlines" },
      headline(densityName(), shown("flash_density"), densityUnit(), { class: "lead" }, interval),
      headline(daysName(), shown("thunderstorm_days"), spanText()),
      headline(say("Median peak current", "Corriente pico mediana"), shown("median_current_ka"), "kA"),
    ),
    site.notices.filter((notice) => !BANNERS.includes(notice.code)).map(noticeBox),
    table(
      null,
      details.map(([words, name]) => row(words, shown(name))),
    ),
    muted(
      say(
        `The two counts of days are of different ground. Thunderstorm days are those with a flash anywhere in a ${MIDDLE_KM} km square (${number(MIDDLE_KM ** 2)} km²), about as far as thunder is heard. The last row counts those with a flash in this area of ${number(site.area_km2)} km², over the whole record. Most storms miss a small area.`,
        `Los dos conteos de días son de áreas distintas. Los días de tormenta son los que tienen algún rayo en un cuadrado de ${MIDDLE_KM} km (${number(MIDDLE_KM ** 2)} km²), más o menos hasta donde se oye el trueno. La última fila cuenta los que tienen alguno en esta área de ${number(site.area_km2)} km², en todo el registro. La mayoría de las tormentas no toca un área pequeña.`,
      ),
    ),
    html(
      "button",
      { id: "download", class: "primary", onclick: () => downloadSite(place, site) },
      say("Download values and curves (CSV)", "Descargar valores y curvas (CSV)"),
    ),
    site.exceedances.length > 0 && currentsChart(site.exceedances),
    facts.site.full_years.length > 1
      ? [yearsChart(densityName(), site.yearly_flash_density), yearsChart(daysName(), site.yearly_thunderstorm_days)]
      : muted(
          say(
            "Curves of yearly values need two full years.",
            "Las curvas de valores anuales requieren dos años completos.",
          ),
        ),
    barChart(
      site.season.map((value, index) => ({ label: monthName(index + 1, "narrow"), value })),
      {
        title: say("Through the year", "A lo largo del año"),
        unit: say(`Flashes per km², in this ${MIDDLE_KM} km cell`, `Rayos por km², en esta celda de ${MIDDLE_KM} km`),
        height: 120,
      },
    ),
  ];
}

function currentsChart(exceedances) {
  const { anderson, cigre } = facts.standard_currents;
  return chart({
    title: say("Peak current of first strokes", "Corriente pico de las primeras descargas"),
    unit: say("The chance of exceeding a current, in kA", "Probabilidad de superar una corriente, en kA"),
    across: logAxis([1, 2, 5, 10, 20, 50, 100, 200]),
    up: CHANCE_AXIS,
    keys: [
      [say("Here", "Aquí"), BLUE],
      ["IEEE (Anderson)", AMBER],
      ["CIGRE", GREY],
    ],
    marks: (x, y) => [
      curve(cigre, x, y, GREY, 1.3),
      curve(anderson, x, y, AMBER, 1.3),
      curve(exceedances, x, y, BLUE),
      exceedances.map(([current, share]) =>
        dot(x(current), y(share), BLUE, `${number(current)} kA: ${percent(share)}`),
      ),
    ],
  });
}

function yearsChart(title, values) {
  const points = cumulative(values);
  const yearsWith = (value) => facts.site.full_years.filter((_, index) => values[index] === value).join(", ");
  return chart({
    title,
    unit: say(
      `The chance that a year stays at or under a value (${values.length} years)`,
      `Probabilidad de que un año no supere un valor (${values.length} años)`,
    ),
    across: linearAxis(values, false),
    up: CHANCE_AXIS,
    marks: (x, y) => [
      curve(points, x, y, BLUE),
      points.map(([value, chance]) => dot(x(value), y(chance), BLUE, `${yearsWith(value)}: ${number(value)}`)),
    ],
  });
}

function downloadSite(place, site) {
  const span = summary.provisional ? say(" in the period observed", " en el periodo observado") : ` ${spanText()}`;
  const single = (name, value, unit = "") => [name, value, unit, "", ""];
  const yearly = (name) => {
    const values = site[`yearly_${name}`];
    const chances = new Map(cumulative(values));
    return values.map((value, index) => [
      `yearly_${name}`,
      value,
      say(...SITE_UNITS[name]) + span,
      facts.site.full_years[index],
      Number(chances.get(value).toFixed(4)),
    ]);
  };
  downloadCsv(`site_${place.lat}_${place.lon}.csv`, [
    ["quantity", "value", "unit", "year", "probability"],
    single("name", place.name ?? ""),
    ...["lat", "lon"].map((name) => single(name, place[name], say("degrees", "grados"))),
    ...Object.entries(SITE_UNITS).map(([name, unit]) => single(name, site[name], say(...unit) + span)),
    ...(site.corrected ? corrections() : []).map(([, name]) => single(name, site[name])),
    single("median_current_ka", site.median_current_ka, "kA"),
    ...Object.entries(WINDOW_UNITS).map(([name, unit]) => single(`window_${name}`, site[name], say(...unit))),
    ...site.exceedances.map(([current, share]) => ["current_exceeded_ka", current, "kA", "", share]),
    ...yearly("flash_density"),
    ...yearly("thunderstorm_days"),
    ...["period", "provisional", "simulated", "network", "build_id"].map((name) => single(name, summary[name])),
    ...site.notices.map((notice) => single("notice", textOf(notice))),
  ]);
}

const refusal = (words) => html("p", { class: "notice refusal", role: "alert" }, words);

async function placePanel(place) {
  const heading = html(
    "div",
    {},
    html("p", { class: "eyebrow" }, say("Design parameters", "Parámetros de diseño")),
    html("h2", { id: "place", "data-lat": place.lat, "data-lon": place.lon }, place.name || placeText(place)),
    muted(place.name ? `${placeText(place)} · ` : "", periodText(summary.period)),
  );
  const cell = cellAt(project(place));
  if (cell === NOWHERE) {
    return [
      heading,
      refusal(
        say(
          "The network did not watch this place: it is outside the region, or beyond the network's reach. That does not mean that it has no lightning.",
          "La red no observó este lugar: está fuera de la región o del alcance de la red. Eso no significa que no tenga rayos.",
        ),
      ),
    ];
  }
  const reading = html("p", { id: "cell" });
  if (!facts.site) {
    const why = say(
      "This region is too large for the page to hold every place's design parameters. Its publisher can give them.",
      "La región es demasiado grande para que la página guarde los parámetros de diseño de cada lugar. Quien la publica puede darlos.",
    );
    return [heading, reading, refusal(why)];
  }
  return [heading, reading, sitePanel(place, await siteAt(cell))];
}

const isWatched = (place) => cellAt(project(place)) !== NOWHERE;

function welcomePanel(choose) {
  const all = yearRows.at(-1);
  const figure = (value) => html("b", {}, number(value));
  return [
    html("h2", {}, say("Lightning at your site", "Los rayos en su sitio")),
    html(
      "p",
      {},
      say(
        "Click the map, or type a town or coordinates, to get a place's flash density with its uncertainty, its thunderstorm days and its currents.",
        "Haga clic en el mapa, o escriba una ciudad o coordenadas, para obtener la densidad de rayos de un lugar con su incertidumbre, sus días de tormenta y sus corrientes.",
      ),
    ),
    chips(facts.sites.length ? facts.sites : towns.filter(isWatched).slice(0, 8), choose),
    html("p", { class: "eyebrow", style: "margin-top: 1.5rem" }, say("On the whole map", "En todo el mapa")),
    html(
      "dl",
      { class: "headlines" },
      headline(
        say("Mean ground flash density", "Densidad media de rayos a tierra"),
        figure(all.flash_density),
        densityUnit(),
        { class: "lead" },
      ),
      headline(say("Ground flashes", "Rayos a tierra"), figure(all.flashes), ""),
      headline(say("Ground strokes", "Descargas a tierra"), figure(all.strokes), ""),
      headline(say("Area watched, km²", "Área observada, km²"), figure(all.watched_km2), ""),
      headline(say("Years observed", "Años observados"), figure(summary.years), ""),
    ),
    muted(
      say(
        "A flash is one or more strokes. Standards ask for flashes; many national tables count strokes.",
        "Un rayo consta de una o más descargas. Las normas piden rayos; muchas tablas nacionales cuentan descargas.",
      ),
    ),
  ];
}
