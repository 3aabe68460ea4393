// The network's health: when it watched, what the build noticed, and how its sensors are.

const TROUBLES = ["missing_data", "sensors_silent", "sensors_drifted"]; // notices that stand above the map, in red

function troubleBanners() {
  const onclick = (event) => {
    event.preventDefault();
    byId("health").scrollIntoView({ behavior: "smooth" });
  };
  const more = () => html("a", { href: "#", onclick }, say("Network health", "Estado de la red"));
  return summary.notices
    .filter((notice) => TROUBLES.includes(notice.code))
    .map((notice) => html("p", { class: "trouble", role: "alert" }, textOf(notice), " ", more()));
}

/** A box for each month, green on the days observed. */
function calendar(intervals) {
  const [first, last] = [yearRows[0].year, yearRows.at(-2).year];
  const months = Array.from({ length: 12 }, (_, index) => index + 1);
  const cell = (year, month) => {
    const [start, stop] = [Date.UTC(year, month - 1), Date.UTC(year, month)];
    const along = (time) => `${(100 * (time - start)) / (stop - start)}%`;
    const stripes = intervals
      .filter(([from, to]) => from < stop && to >= start)
      .map(([from, to]) => `linear-gradient(90deg, #0000 ${along(from)}, ${GREEN} 0 ${along(to + DAY_MS)}, #0000 0)`);
    const observed = html("div", { style: `background: ${stripes.join(", ") || "none"}` });
    return html("td", { class: "unwatched", title: `${monthName(month)} ${year}` }, observed);
  };
  const years = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  return html(
    "table",
    { class: "calendar" },
    html(
      "tr",
      {},
      html("th"),
      months.map((month) => html("th", {}, monthName(month, "narrow"))),
    ),
    years.map((year) =>
      html(
        "tr",
        {},
        html("th", {}, String(year)),
        months.map((month) => cell(year, month)),
      ),
    ),
  );
}

function observedTime() {
  const intervals = summary.observed.intervals.map((ends) => ends.map(Date.parse));
  const days = ([first, last]) => (last - first) / DAY_MS + 1;
  const gaps = intervals.slice(1).map(([first], index) => [intervals[index][1] + DAY_MS, first - DAY_MS]);
  const dates = (ends) => periodText(ends.map((time) => new Date(time).toISOString().slice(0, 10)).join("/"));
  const listed = (rows) =>
    rows
      .filter((each) => each.year !== "all")
      .map((each) => each.year)
      .join(", ") || say("none", "ninguno");
  return [
    html("h3", {}, say("Time observed", "Tiempo observado")),
    calendar(intervals),
    html(
      "div",
      { class: "keys" },
      key({ style: `background: ${GREEN}` }, say("Observed", "Observado")),
      key({ class: "unwatched" }, say("Not observed", "Sin observar")),
    ),
    table(null, [
      row(say("Days observed", "Días observados"), number(intervals.reduce((sum, each) => sum + days(each), 0))),
      row(
        say("The period is", "El periodo es"),
        summary.observed.declared
          ? say("declared", "declarado")
          : say("inferred from the records", "deducido de los registros"),
      ),
      row(
        say("Years partly observed", "Años observados en parte"),
        listed(yearRows.filter((each) => each.provisional)),
      ),
      row(
        say("Years unlike the others", "Años distintos de los demás"),
        listed(yearRows.filter((each) => each.odd_year)),
      ),
      row(say("Gaps", "Interrupciones"), number(gaps.length)),
      gaps.map((gap) =>
        row(`\u2003${dates(gap)}`, `${number(days(gap))} ${days(gap) === 1 ? say("day", "día") : say("days", "días")}`),
      ),
    ]),
  ];
}

function healthSection() {
  const notices = summary.notices.length
    ? summary.notices.map(noticeBox)
    : muted(say("The build found nothing to warn of.", "No se encontró nada que advertir."));
  return [
    muted(
      say(
        "Missing data looks like calm weather, so time and ground that the network is known not to have watched count in no value here.",
        "La falta de datos parece buen tiempo; por eso el tiempo y el terreno que se sabe que la red no observó no cuentan en ningún valor.",
      ),
    ),
    sensors.length > 0 && html("div", { class: "sensors" }, sensorsPart()),
    columns(observedTime(), [html("h3", {}, say("Notices", "Avisos")), notices]),
  ];
}
