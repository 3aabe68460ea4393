// Flash density from thunderstorm days: each zone's fit, and how it does beside the published formulas.

const nameOfZone = (name) =>
  ({
    all: say("All cells", "Todas las celdas"),
    mountain: say("Mountain", "Montaña"),
    coast: say("Coast", "Costa"),
    lowland: say("Lowland", "Tierras bajas"),
    __proto__: null,
  })[name] ?? name;

const nameOfModel = (name) =>
  ({
    relative: say("Fit on relative errors", "Ajuste por errores relativos"),
    least_squares: say("Least squares", "Mínimos cuadrados"),
    count_model: say("Count model", "Modelo de conteo"),
    with_latitude: say("Fit with latitude", "Ajuste con latitud"),
    without_latitude: say("Fit without latitude", "Ajuste sin latitud"),
    cigre: "CIGRE, IEEE, IEC",
    eriksson: "Eriksson",
    linear: say("Linear", "Lineal"),
    torres: "Torres (NTC 4552-2)",
    "colombia-mountain": say("Colombia, mountain", "Colombia, montaña"),
    "colombia-coast": say("Colombia, coast", "Colombia, costa"),
  })[name] ?? name;

const ofStrokes = facts.regression.of === "strokes";
const countedName = () => (ofStrokes ? say("Strokes", "Descargas") : say("Flashes", "Rayos"));

function scientific(value) {
  if (value === 0 || (Math.abs(value) >= 0.001 && Math.abs(value) < 1e6)) return number(value);
  const [digits, power] = value.toExponential(2).split("e");
  return html("span", {}, `${localised(digits)}·10`, html("sup", {}, number(Number(power))));
}

function scatterChart(fit) {
  const cells = facts.scatter.cells.filter(([days, density]) => days >= 1 && density > 0);
  if (cells.length < 2) return null;
  const axisOf = (values, firsts) => {
    const ticks = Array.from({ length: 12 }, (_, index) =>
      firsts.map((first) => Number(`${first}e${index - 7}`)),
    ).flat();
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return logAxis(
      ticks.slice(
        ticks.findLastIndex((tick) => tick <= low),
        ticks.findIndex((tick) => tick > high) + 1,
      ),
    );
  };
  const lat = fit && Number((Math.abs(fit.latitudes[0]) / 2 + Math.abs(fit.latitudes[1]) / 2).toPrecision(2));
  const lineOf = (law) =>
    fit.thunderstorm_days
      .map((days) => Math.max(days, 1))
      .map((days) => [days, law.k * lat ** law.alpha * days ** law.beta]);
  const keys = [
    [nameOfModel("cigre"), AMBER],
    [nameOfModel("torres"), GREEN],
  ];
  if (fit) keys.unshift([say("This fit", "Este ajuste") + (fit.alpha ? `, |Lat| = ${number(lat)}°` : ""), RED]);
  return chart({
    title: say("Density against thunderstorm days", "Densidad frente a días de tormenta"),
    unit: say(
      `${countedName()} per km² (up) and days (across) a year; each dot is a ${MIDDLE_KM} km cell with a storm day a year or more`,
      `${countedName()} por km² (vertical) y días (horizontal) al año; cada punto es una celda de ${MIDDLE_KM} km con al menos un día de tormenta al año`,
    ),
    across: axisOf(
      cells.map(([days]) => days),
      [1, 3],
    ),
    up: axisOf(
      cells.map(([, density]) => density),
      [1],
    ),
    keys,
    width: chartWidth(),
    height: 330,
    marks: (x, y) => [
      cells.map(([days, density]) => svg("circle", { cx: x(days), cy: y(density), r: 2, fill: BLUE, opacity: 0.35 })),
      curve(facts.scatter.cigre, x, y, AMBER, 1.5),
      curve(facts.scatter.torres, x, y, GREEN, 1.5),
      fit && curve(lineOf(fit), x, y, RED),
    ],
  });
}

function zoneFit(fit) {
  const range = (ends) => (ends ? [scientific(ends[0]), say(" to ", " a "), scientific(ends[1])] : "–");
  const power = (base, exponent) => [` · ${base}`, html("sup", {}, number(exponent))];
  const errorOf = (score) => (fit.method === "relative" ? (score.relative_error ?? Number.MAX_VALUE) : score.rmse);
  const scores = Object.entries(fit.scores).sort(([, a], [, b]) => errorOf(a) - errorOf(b));
  const [south, north] = fit.latitudes.map((lat) => latitudeText(Number(lat.toFixed(1))));
  return [
    html(
      "p",
      { class: "formula" },
      ofStrokes ? say("Strokes per km² = ", "Descargas por km² = ") : say("Ng = ", "DDT = "),
      scientific(fit.k),
      !fit.alpha_held && power("|Lat|", fit.alpha),
      power(say("Td", "NC"), fit.beta),
    ),
    muted(
      say(
        `From ${number(fit.cells)} cells. Valid from ${south} to ${north}, and for `,
        `Con ${number(fit.cells)} celdas. Válido de ${south} a ${north}, y para `,
      ),
      range(fit.thunderstorm_days),
      say(" days. 90% intervals: K ", " días. Intervalos del 90 %: K "),
      range(fit.k_interval),
      !fit.alpha_held && ["; α ", range(fit.alpha_interval)],
      "; β ",
      range(fit.beta_interval),
      ".",
    ),
    fit.notices.map(noticeBox),
    scores.length > 0 &&
      table(
        [
          say("Errors on unseen cells", "Errores en celdas no vistas"),
          say("Relative", "Relativo"),
          say("RMS, per km²", "Cuadrático, por km²"),
          say("Bias, per km²", "Sesgo, por km²"),
        ],
        scores.map(([name, score]) =>
          row(
            [
              nameOfModel(name),
              name === fit.method && badge(say("this fit", "este ajuste")),
              name === fit.best && badge(say("best", "mejor"), "good"),
            ],
            score.relative_error === null ? "–" : percent(score.relative_error),
            number(score.rmse),
            number(score.bias),
          ),
        ),
      ),
  ];
}

function regressionSection() {
  const { zones, unfitted, notices } = facts.regression;
  const names = Object.keys(zones);
  const saidElsewhere = [summary.notices, Object.values(unfitted), ...names.map((name) => zones[name].notices)].flat();
  const holder = html("div");
  const show = (name) => filled(holder, {}, zoneFit(zones[name]));
  if (names.length) show(names[0]);
  return [
    muted(
      say(
        "For places that have only thunderstorm days: a power law of those days and of latitude, fitted on this map's cells. Where the map has values, use those.",
        "Para lugares que solo tienen días de tormenta: una ley potencial de esos días y de la latitud, ajustada con las celdas de este mapa. Donde el mapa tiene valores, use esos.",
      ),
    ),
    names.length > 0 &&
      columns(scatterChart(zones.all), [
        names.length > 1 &&
          field(
            say("Zone", "Zona"),
            select(
              "zone",
              names.map((name) => [name, nameOfZone(name)]),
              names[0],
              show,
            ),
          ),
        holder,
      ]),
    Object.entries(unfitted).map(([name, notice]) =>
      html("p", { class: "notice" }, `${nameOfZone(name)}: ${textOf(notice)}`),
    ),
    notices.filter((notice) => !saidElsewhere.some((each) => each.message === notice.message)).map(noticeBox),
  ];
}
