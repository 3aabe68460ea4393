// Finding a place by its name or its coordinates.

const towns = facts.towns.map(([name, lat, lon]) => ({ name, lat, lon })); // the largest first
const namedPlaces = [...facts.sites, ...towns];

const plainName = (name) => name.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
const namesakes = (name) => namedPlaces.filter((place) => plainName(place.name) === plainName(name));

/** The places of that name or, if there are none, those with a word that starts so. */
function placesCalled(typed) {
  const exact = namesakes(typed);
  return exact.length ? exact : namedPlaces.filter(({ name }) => ` ${plainName(name)}`.includes(` ${plainName(typed)}`));
}

const chips = (places, choose, words = (place) => place.name) =>
  html(
    "div",
    { class: "chips" },
    places.slice(0, 40).map((place) => html("button", { onclick: () => choose(place) }, words(place))),
  );

/** Two towns may share a name, and the figures must not be taken for the other's. */
function namesakesPanel(place, choose) {
  const apart = (other) => Math.hypot(other.lat - place.lat, other.lon - place.lon) > 0.1;
  const others = place.name ? namesakes(place.name).filter(apart) : [];
  return (
    others.length > 0 && [
      muted(say("Other places have this name too:", "Otros lugares también se llaman así:")),
      chips(others, choose, (other) => `${other.name}, ${placeText(other)}`),
    ]
  );
}

/** For text that is no one place. */
function unclearPanel(typed, choose) {
  const found = placesCalled(typed);
  const words = found.length
    ? say(`Which place is “${typed}”?`, `¿Qué lugar es «${typed}»?`)
    : say(
        `“${typed}” is not clear. Type a town of over 15,000 people, or a latitude and then a longitude, such as 4.6 -74.1 or 4°36'N 74°06'W.`,
        `No se entiende «${typed}». Escriba una ciudad de más de 15\u202f000 habitantes, o la latitud y luego la longitud, como 4,6 -74,1 o 4°36'N 74°06'O.`,
      );
  return [refusal(words), found.length > 0 && chips(found, choose)];
}

function placeTyped(typed) {
  const found = placesCalled(typed);
  return namesakes(typed)[0] ?? parsePlace(typed) ?? (found.length === 1 ? found[0] : null);
}

function showSearch() {
  const [west, south, east, north] = facts.frame_m;
  const { lat, lon } = unproject([(west + east) / 2, (south + north) / 2], 2);
  const coordinates = `${localised(String(lat))}  ${localised(String(lon))}`;
  const placeholder = namedPlaces.length ? `${namedPlaces[0].name}${say(", or ", ", o ")}${coordinates}` : coordinates;
  const names = [...new Set(namedPlaces.map((place) => place.name))];
  fill(
    "search",
    field(
      say("A place, or lat. and long.", "Un lugar, o lat. y long."),
      html("input", { id: "typed", list: "names", autocomplete: "off", placeholder }),
    ),
    html("button", { class: "primary" }, say("Look up", "Consultar")),
    html(
      "datalist",
      { id: "names" },
      names.map((value) => html("option", { value })),
    ),
  );
}
