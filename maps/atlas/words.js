// The reader's language, and elements built so that every text stays text.
// page.py joins these scripts into one module, in the order of its SCRIPTS.

const isSpanish = () => document.documentElement.lang === "es";
const say = (english, spanish) => (isSpanish() ? spanish : english);
const textOf = (notice) => say(notice.message, notice.message_es);
const byId = (id) => document.getElementById(id);
const localised = (digits) => digits.replace(".", say(".", ",")).replace("-", "−");

/** As the command line prints it: three significant figures, but never rounding a whole part. */
function number(value) {
  if (value === null || Number.isNaN(value)) return "–";
  if (Math.abs(value) >= 100) return value.toFixed(0).replace(/\B(?=(\d{3})+$)/g, say(",", "\u202f"));
  return localised(String(Number(value.toPrecision(3))));
}

const percent = (share) => number(100 * share) + say("%", "\u202f%");
const latitudeText = (lat) => localised(String(Math.abs(lat))) + (lat > 0 ? "° N" : lat < 0 ? "° S" : "°");
const longitudeText = (lon) => localised(String(Math.abs(lon))) + (lon > 0 ? "° E" : lon < 0 ? say("° W", "° O") : "°");
const placeText = ({ lat, lon }) => `${latitudeText(lat)}\u2002${longitudeText(lon)}`;
const periodText = (period) => period.replace("/", say(" to ", " a "));

function monthName(month, length = "long") {
  const name = new Date(2001, month - 1, 15).toLocaleString(say("en", "es"), { month: length });
  return name[0].toUpperCase() + name.slice(1);
}

/** Sets attributes and listeners, and adds the children that are not null or false. */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== null) element.setAttribute(name, value);
  }
  element.replaceChildren(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const fill = (id, ...children) => filled(byId(id), {}, children);

const muted = (...words) => html("p", { class: "muted" }, words);
const noticeBox = (notice) => html("p", { class: "notice" }, textOf(notice));
const badge = (words, kind = "") => html("span", { class: `badge ${kind}` }, words);
const field = (label, control) => html("label", { class: "field" }, html("span", { class: "eyebrow" }, label), control);
const key = (attributes, words, symbol) => html("div", { class: "key" }, html("i", attributes, symbol), words);
const row = (name, ...cells) =>
  html(
    "tr",
    {},
    html("th", { scope: "row" }, name),
    cells.map((cell) => html("td", {}, cell)),
  );

function table(headers, rows) {
  const head =
    headers &&
    html(
      "thead",
      {},
      html(
        "tr",
        {},
        headers.map((words) => html("th", { scope: "col" }, words)),
      ),
    );
  return html("div", { class: "scroll" }, html("table", {}, head, html("tbody", {}, rows)));
}

/** A drop-down list of [value, words, disabled]. */
function select(id, options, chosen, choose, label = null) {
  const items = options.map(([value, words, disabled = false]) =>
    html("option", { value, disabled, selected: value === chosen }, words),
  );
  return html("select", { id, "aria-label": label, onchange: (event) => choose(event.target.value) }, items);
}

/** Buttons of [value, words], of which one is pressed. */
const choices = (name, options, chosen, choose) =>
  options.map(([value, words]) => {
    const pressed = String(value === chosen);
    return html("button", { id: `${name}-${value}`, "aria-pressed": pressed, onclick: () => choose(value) }, words);
  });

/** Saves rows as CSV. A leading apostrophe keeps a spreadsheet from running a text such as =1+1. */
function downloadCsv(name, rows) {
  const cell = (value) => {
    if (typeof value !== "string") return value === null || Number.isNaN(value) ? "" : String(value);
    const text = /^(\s*[=+\-@]|[\t\r])/.test(value) ? `'${value}` : value;
    return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const content = "\ufeff" + rows.map((cells) => cells.map(cell).join(",") + "\r\n").join("");
  html("a", { download: name, href: `data:text/csv;charset=utf-8,${encodeURIComponent(content)}` }).click();
}
