// Each sensor's days as a strip, and its residuals against its tolerances, the worst first.

const DAY_MS = 86_400_000;
const SENSOR_COLOURS = { ok: "#59c28a", drifted: "#ffc543", silent: "#e5584d" };
const LATEST_DAYS = 60;

/** By the letters of `SensorHealth.days`: words, and a colour. */
const dayStates = () => ({
  o: [say("Reporting", "Reportando"), SENSOR_COLOURS.ok],
  ".": [say("Nothing to report", "Nada que reportar"), "#dfe5ea"],
  d: [say("Drifted", "Desviado"), SENSOR_COLOURS.drifted],
  p: [say("Silent part of the day", "Sin señal parte del día"), "#f3b0aa"],
  s: [say("Silent", "Sin señal"), "#b3261e"],
});

/** The day of a sensor's letter that is so many from its last. */
const dayBefore = (sensor, back) => new Date(Date.parse(sensor.last_day) - back * DAY_MS).toISOString().slice(0, 10);

function strip(sensor, length) {
  const [letters, states] = [sensor.days.slice(-length).padStart(length), dayStates()];
  const parts = [...letters.matchAll(length > 2 * LATEST_DAYS ? /(\S)\1*/g : /(\S)/g)].map((run) => {
    const [words, fill] = states[run[1]];
    const ends = [run.index, run.index + run[0].length - 1].map((day) => dayBefore(sensor, length - 1 - day));
    const trouble = "dps".includes(run[1]);
    // However long the record, one bad day must show.
    const width = length > 2 * LATEST_DAYS ? Math.max(run[0].length, (trouble * length) / 150) : 0.85;
    const place = { x: Math.min(run.index, length - width), width, height: 1, fill, "data-day": ends[0] };
    return [trouble, svg("rect", place, svg("title", {}, `${periodText([...new Set(ends)].join("/"))}: ${words}`))];
  });
  const counts = Object.entries(states).map(([letter, [words]]) => [words, letters.split(letter).length - 1]);
  const label = counts.filter(([, days]) => days).map(([words, days]) => `${words}: ${days}`);
  return svg(
    "svg",
    { class: "strip", viewBox: `0 0 ${length} 1`, preserveAspectRatio: "none", role: "img", "aria-label": label.join(", ") },
    parts.sort(([a], [b]) => a - b).map(([, rect]) => rect),
  );
}

/** Its time, azimuth and signal: each as [residual in tolerances, words], or null. */
function residualsOf(sensor) {
  const plain = (value, limit, unit) =>
    value === null || !limit ? null : [value / limit, `${number(value)} (±${number(limit)})${unit}`];
  const { signal_ratio: ratio, signal_tolerance: factor } = sensor;
  return [
    plain(sensor.time_residual_us, sensor.time_tolerance_us, "\u00a0µs"),
    plain(sensor.azimuth_residual_deg, sensor.azimuth_tolerance_deg, "°"),
    ratio && factor && [Math.log(ratio) / Math.log(factor), `×${number(ratio)} (×${number(factor)})`],
  ];
}

/** A mark on a scale of two tolerances each way, whose middle half is green. */
function dial(residual, name) {
  if (!residual) return html("td", { class: "none" }, "–");
  const [tolerances, words] = residual;
  const mark = html("b", { style: `left: ${50 + 25 * Math.max(-2, Math.min(2, tolerances))}%` });
  const attributes = { class: Math.abs(tolerances) > 1 ? "dial beyond" : "dial", "data-name": name };
  return html("td", attributes, html("i", {}, mark), words);
}

function worstFirst() {
  const size = (sensor) => Math.max(...residualsOf(sensor).map((each) => Math.abs(each?.[0] ?? 0)));
  const rank = (sensor) =>
    ({ silent: 3, drifted: 2 })[sensor.state] ?? Number(/[dps]/.test(sensor.days.slice(-LATEST_DAYS)));
  return sensors.toSorted((a, b) => rank(b) - rank(a) || size(b) - size(a));
}

function sensorsTable(length) {
  const states = {
    ok: () => badge(say("ok", "bien"), "good"),
    drifted: () => badge(say("drifted", "desviado")),
    silent: () => badge(say("silent", "sin señal"), "bad"),
  };
  const names = [say("Time", "Tiempo"), say("Azimuth", "Acimut"), say("Signal", "Señal")];
  const ends = [length - 1, 0].map((back) => html("span", {}, dayBefore(sensors[0], back)));
  const rows = worstFirst().map((each) => {
    const last = each.last_report?.slice(0, 16).replace("T", " ") ?? "–";
    const facts = [
      each.kind.replace("both", "DF + TOA"),
      each.uptime !== null && percent(each.uptime) + say(" up", " en servicio"),
      each.since && say("since ", "desde ") + each.since,
    ];
    const title = say(
      `${number(each.reports)} reports in the latest days. The last: ${last} UTC`,
      `${number(each.reports)} reportes en los últimos días. El último: ${last} UTC`,
    );
    return html(
      "tr",
      { "data-state": each.state },
      html("th", { scope: "row", title }, each.sensor, " ", states[each.state](), muted(facts.filter(Boolean).join(" · "))),
      html("td", { class: "days" }, strip(each, length)),
      residualsOf(each).map((residual, index) => dial(residual, names[index])),
    );
  });
  return table(["Sensor", html("div", { class: "ends" }, ends), ...names], rows);
}

function sensorsPart() {
  const [holder, whole] = [html("div", { id: "sensors" }), sensors[0].days.length];
  const show = (length) => filled(holder, {}, [sensorsTable(Number(length))]);
  show(Math.min(whole, LATEST_DAYS));
  const spans = [
    [LATEST_DAYS, say(`Last ${LATEST_DAYS} days`, `Últimos ${LATEST_DAYS} días`)],
    [whole, say("Whole record", "Todo el registro")],
  ];
  const link = (name, words) => facts.files.includes(name) && html("a", { href: name }, words);
  return [
    html("h3", {}, say("Sensors, the worst first", "Sensores, del peor al mejor")),
    muted(
      say(
        "A strip shows a sensor's UTC days. A residual is how far it has lately been from what the other sensors give, with its tolerance in brackets.",
        "Cada franja muestra los días UTC de un sensor. El residuo es cuánto se aparta últimamente de lo que dan los demás, con su tolerancia entre paréntesis.",
      ),
    ),
    html(
      "div",
      { class: "links" },
      whole > LATEST_DAYS && select("strip-days", spans, LATEST_DAYS, show, say("Days shown", "Días mostrados")),
      link("calibration.html", say("Calibration report", "Informe de calibración")),
      link("sensor_days.csv", say("Daily history (CSV)", "Historial diario (CSV)")),
    ),
    holder,
    html(
      "div",
      { class: "keys" },
      Object.values(dayStates()).map(([words, colour]) => key({ style: `background: ${colour}` }, words)),
    ),
  ];
}
