// Lambert's azimuthal equal-area projection of WGS84, through the sphere of the same area.

const RADIAN = Math.PI / 180;
const EQUATOR_M = 6378137;
const E2 = (2 - 1 / 298.257223563) / 298.257223563;

const zoneArea = (sine) =>
  (1 - E2) * (sine / (1 - E2 * sine * sine) + Math.atanh(Math.sqrt(E2) * sine) / Math.sqrt(E2));
const authalic = (lat) => Math.asin(zoneArea(Math.sin(lat * RADIAN)) / zoneArea(1));
const wrapped = (lon) => (Math.abs(lon) <= 180 ? lon : lon - 360 * Math.round(lon / 360));

const SPHERE_M = EQUATOR_M * Math.sqrt(zoneArea(1) / 2);
const [SIN_0, COS_0] = [Math.sin(authalic(grid.centre_lat)), Math.cos(authalic(grid.centre_lat))];
const PARALLEL_M =
  (EQUATOR_M * Math.cos(grid.centre_lat * RADIAN)) / Math.sqrt(1 - E2 * Math.sin(grid.centre_lat * RADIAN) ** 2);
const STRETCH = Math.abs(grid.centre_lat) === 90 ? 1 : PARALLEL_M / (SPHERE_M * COS_0);

function project({ lat, lon }) {
  const east = wrapped(lon - grid.centre_lon) * RADIAN;
  // The centre is a corner of four cells, where the last bit of rounding decides: PROJ's own answer comes with the page.
  if (lat === grid.centre_lat && east === 0) return grid.centre_m;
  const [sine, cosine] = [Math.sin(authalic(lat)), Math.cos(authalic(lat))];
  const radius = SPHERE_M * Math.sqrt(2 / (1 + SIN_0 * sine + COS_0 * cosine * Math.cos(east)));
  return [
    radius * STRETCH * cosine * Math.sin(east),
    (radius / STRETCH) * (COS_0 * sine - SIN_0 * cosine * Math.cos(east)),
  ];
}

/** To `decimals` of a degree; NaN off the Earth. */
function unproject([x, y], decimals = 4) {
  [x, y] = [x / STRETCH, y * STRETCH];
  const distance = Math.hypot(x, y) || 1e-9;
  const arc = 2 * Math.asin(distance / (2 * SPHERE_M));
  const onSphere = Math.asin(Math.cos(arc) * SIN_0 + (y * Math.sin(arc) * COS_0) / distance);
  const east = Math.atan2(x * Math.sin(arc), distance * COS_0 * Math.cos(arc) - y * SIN_0 * Math.sin(arc));
  let lat = onSphere / RADIAN;
  for (let round = 0; round < 4; round++) lat += (onSphere - authalic(lat)) / RADIAN;
  const rounded = (degrees) => Number(degrees.toFixed(decimals));
  return { lat: rounded(lat), lon: rounded(wrapped(grid.centre_lon + east / RADIAN)) };
}

/** Latitude then longitude, as typed: `4.6, -74.1`, `4,6 -74,1`, `4,6; 74,1 O` or `4°36'N 74°06'W`. Null if unclear. */
function parsePlace(typed) {
  const text = typed
    .toUpperCase()
    .replace(/[−–]/g, "-")
    .replace(/[()[\]]/g, "")
    .trim();
  const digits = String.raw`\d+(?:[.,]\d+)?`;
  const angle = String.raw`([+-]?)(${digits})\s*(?:[°º]\s*(?:(${digits})\s*['′’]\s*(?:(${digits})\s*(?:["″”]|''))?)?)?\s*([NSEWO]?)`;
  const whole = new RegExp(`^${angle}$`);
  const read = (part) => {
    const [found, sign, degrees, minutes = "0", seconds = "0", side] = whole.exec(part.trim()) ?? [];
    if (!found || (sign && side)) return null;
    const [d, m, s] = [degrees, minutes, seconds].map((each) => Number(each.replace(",", ".")));
    const size = m || s ? Number((d + m / 60 + s / 3600).toFixed(6)) : d;
    return m < 60 && s < 60 ? { degrees: sign === "-" || /[SWO]/.test(side) ? -size : size, side } : null;
  };
  // A comma may part the two numbers or stand inside one, so try every cut, and accept only a single reading.
  const readings = new Map();
  for (const cut of text.matchAll(/\s*[,;/]\s*|\s+|(?<=[NSEWO])(?=.)/g)) {
    let [first, second] = [text.slice(0, cut.index), text.slice(cut.index + cut[0].length)].map(read);
    if (!first || !second) continue;
    if (/[EWO]/.test(first.side) || /[NS]/.test(second.side)) [first, second] = [second, first];
    if (/[EWO]/.test(first.side) || /[NS]/.test(second.side)) continue;
    readings.set(`${first.degrees} ${second.degrees}`, { lat: first.degrees, lon: wrapped(second.degrees) });
    if (Math.abs(first.degrees) > 90 || Math.abs(second.degrees) > 360) return null;
  }
  return readings.size === 1 ? [...readings.values()][0] : null;
}
