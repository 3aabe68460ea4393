// The page's data. Rasters are unpacked only when first asked for; packing.py describes their codes.

const facts = JSON.parse(byId("facts").textContent);
const { grid, summary } = facts;
const [FINE_KM, MIDDLE_KM] = grid.cells_km;
const NOWHERE = -1;
const FIRST_WHOLE = 2 + 900 * 12;

const unpacked = new Map();

function codesOf(name) {
  if (!unpacked.has(name)) unpacked.set(name, unpack(byId(`array:${name}`).textContent));
  return unpacked.get(name);
}

async function unpack(text) {
  const binary = atob(text.slice(1));
  const deflated = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) deflated[i] = binary.charCodeAt(i);
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const width = Number(text[0]);
  const codes = new (width === 2 ? Uint16Array : Uint32Array)(planes.length / width);
  for (let i = 0, code = 0; i < codes.length; i++) {
    for (let byte = 0; byte < width; byte++) code += planes[byte * codes.length + i] << (8 * byte);
    codes[i] = code;
    code = codes[i];
  }
  return codes;
}

function valueOf(code) {
  if (code < 2) return code ? 0 : NaN;
  if (code >= FIRST_WHOLE) return code - FIRST_WHOLE + 1000;
  return Number(`${((code - 2) % 900) + 100}e${Math.floor((code - 2) / 900) - 11}`);
}

/** For each finest cell, its place among the watched ones, or NOWHERE. */
const slots = await codesOf("watched").then((codes) => {
  let count = 0;
  return new Int32Array(codes.length).map((_, cell) => (codes[cell] > 1 ? count++ : NOWHERE));
});

/** The watched finest cell at a point of the grid, or NOWHERE. A cell holds its western and northern edges. */
function cellAt([x, y]) {
  const size = FINE_KM * 1000;
  const column = Math.floor(x / size) - grid.bounds_m[0] / size;
  const line = Math.floor(-y / size) + grid.bounds_m[3] / size;
  const inside = column >= 0 && column < grid.columns && line >= 0 && line < grid.rows;
  return inside && slots[line * grid.columns + column] !== NOWHERE ? line * grid.columns + column : NOWHERE;
}

/** Where a watched finest cell stands in a raster with cells of that size. */
function indexOf(cell, cellKm) {
  if (cellKm === FINE_KM) return slots[cell];
  const factor = cellKm / FINE_KM;
  return (
    Math.floor(cell / grid.columns / factor) * (grid.columns / factor) + Math.floor((cell % grid.columns) / factor)
  );
}

const valueAt = async (name, cell, cellKm = FINE_KM) => valueOf((await codesOf(name))[indexOf(cell, cellKm)]);

/** Lines as lists of [x, y], in metres. */
function linesOf(packedLines) {
  return packedLines.map((steps) => {
    const points = [];
    for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
      points.push([(x += steps[i] * facts.shape_step_m), (y += steps[i + 1] * facts.shape_step_m)]);
    }
    return points;
  });
}

const rowsOf = (columns) =>
  columns.year.map((_, index) => Object.fromEntries(Object.entries(columns).map(([name, all]) => [name, all[index]])));
const yearRows = rowsOf(facts.years);
const areaRows = rowsOf(facts.areas);
const sensors = summary.sensors ?? [];
