// What is drawn on the map's canvas. A camera has the grid's point at the canvas's middle, and its metres a pixel.

const INK = "#17212b";

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) line.forEach(([x, y], index) => (index ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}

const shapes = Object.fromEntries(Object.entries(facts.shapes).map(([name, lines]) => [name, pathOf(linesOf(lines))]));
const contours = facts.contours.map(({ level, lines }) => ({ level, lines: linesOf(lines) }));
const contourPath = pathOf(contours.flatMap((contour) => contour.lines));
const fringeOf = (view) => (view.quantity === "thunderstorm_days" ? "fringe_of_days" : "fringe");

/** A pixel for each finest cell; clear where there is no value. */
function pictureOf(view, codes) {
  const bytes = [...view.colours, facts.calm_colour].flatMap((hex) => [
    ...hex.match(/\w\w/g).map((pair) => parseInt(pair, 16)),
    255,
  ]);
  const colours = new Uint32Array(Uint8Array.from(bytes).buffer);
  const colourOf = (value) => {
    if (Number.isNaN(value)) return 0;
    return value === 0 && view.calm[0] ? colours.at(-1) : colours[view.breaks.filter((edge) => value >= edge).length];
  };
  const known = new Map();
  const image = new ImageData(grid.columns, grid.rows);
  const pixels = new Uint32Array(image.data.buffer);
  for (let cell = 0; cell < pixels.length; cell++) {
    if (slots[cell] === NOWHERE) continue;
    const code = codes[indexOf(cell, view.cell_km)];
    if (!known.has(code)) known.set(code, colourOf(valueOf(code)));
    pixels[cell] = known.get(code);
  }
  const picture = html("canvas", { width: grid.columns, height: grid.rows });
  picture.getContext("2d").putImageData(image, 0, 0);
  return picture;
}

class Painter {
  constructor(canvas, camera) {
    Object.assign(this, {
      pen: canvas.getContext("2d"),
      camera,
      width: canvas.clientWidth,
      height: canvas.clientHeight,
    });
    this.labelled = [];
  }

  onScreen([x, y]) {
    const { camera } = this;
    return [this.width / 2 + (x - camera.x) / camera.metres, this.height / 2 - (y - camera.y) / camera.metres];
  }

  onGrid([left, top]) {
    const { camera } = this;
    return [camera.x + (left - this.width / 2) * camera.metres, camera.y - (top - this.height / 2) * camera.metres];
  }

  /** Returns the towns that it had room for. */
  paint({ view, picture, withContours, place }) {
    const { pen, camera } = this;
    Object.assign(pen.canvas, { width: this.width * devicePixelRatio, height: this.height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "round";
    this.ground();
    const [west, south, east, north] = grid.bounds_m;
    pen.imageSmoothingEnabled = camera.metres > FINE_KM * 1000;
    pen.drawImage(
      picture,
      ...this.onScreen([west, north]),
      (east - west) / camera.metres,
      (north - south) / camera.metres,
    );
    this.area(
      shapes[fringeOf(view)],
      this.pattern((tile) => tile.fillRect(2, 2, 1.2, 1.2), "#46525e"),
    );
    this.graticule();
    this.line(shapes.areas, "#17212b66", 0.6);
    this.line(shapes.coastlines, "#2c4356", 0.9, "#ffffff60");
    this.line(shapes.borders, INK, 1.1, "#ffffff99", [7, 2, 1.5, 2]);
    if (withContours) this.line(contourPath, "#8c2a12", 1.2, "#ffffff70");
    paintSystems(this);
    this.markers(place);
    if (withContours) this.contourLabels();
    this.scaleBar();
    return this.towns();
  }

  /** Grey and hatched, so that ground left bare by the layer cannot be taken for calm. */
  ground() {
    const { pen } = this;
    pen.fillStyle = "#e6ecf1";
    pen.fillRect(0, 0, this.width, this.height);
    this.area(shapes.land, "#d6dade");
    pen.fillStyle = this.pattern(
      (tile) => [0, 1, 2, 3, 4, 5].forEach((i) => tile.fillRect(i, 5 - i, 1, 1)),
      "#8794a138",
    );
    pen.fillRect(0, 0, this.width, this.height);
  }

  pattern(draw, colour) {
    const tile = html("canvas", { width: 6, height: 6 }).getContext("2d");
    tile.fillStyle = colour;
    draw(tile);
    return this.pen.createPattern(tile.canvas, "repeat");
  }

  placed(path) {
    const [scale, moved] = [1 / this.camera.metres, new Path2D()];
    moved.addPath(path, new DOMMatrix([scale, 0, 0, -scale, ...this.onScreen([0, 0])]));
    return moved;
  }

  area(path, style) {
    this.pen.fillStyle = style;
    this.pen.fill(this.placed(path), "evenodd");
  }

  line(path, colour, width, halo = null, dashes = []) {
    const [pen, moved] = [this.pen, this.placed(path)];
    if (halo) Object.assign(pen, { strokeStyle: halo, lineWidth: width + 1.4 }).stroke(moved);
    pen.setLineDash(dashes);
    Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke(moved);
    pen.setLineDash([]);
  }

  holds(left, top) {
    return left >= 0 && left <= this.width && top >= 6 && top <= this.height - 6;
  }

  /** Left out if it would cover an earlier label, or run off the canvas. Returns whether it was drawn. */
  label(words, left, top, { colour = INK, weight = 400, align = "left", room = 0 } = {}) {
    const { pen } = this;
    if (!this.holds(left, top)) return false;
    Object.assign(pen, { font: `${weight} 11px system-ui, sans-serif`, textBaseline: "middle", textAlign: align });
    const width = pen.measureText(words).width;
    const start = left - { left: 0, center: width / 2, right: width }[align];
    if (start < 2 || start + width > this.width - 2) return false;
    const covers = ([a, b, y]) => start < b + 4 + room && start + width > a - 4 - room && Math.abs(top - y) < 13 + room;
    if (this.labelled.some(covers)) return false;
    this.labelled.push([start, start + width, top]);
    Object.assign(pen, { strokeStyle: "#ffffffd9", lineWidth: 3 }).strokeText(words, left, top);
    Object.assign(pen, { fillStyle: colour }).fillText(words, left, top);
    return true;
  }

  graticule() {
    const samples = [0, 0.25, 0.5, 0.75, 1]
      .flatMap((a, _, all) => all.map((b) => unproject(this.onGrid([a * this.width, b * this.height]))))
      .filter((place) => !Number.isNaN(place.lat));
    const lats = samples.map((place) => place.lat);
    const lons = samples.map((place) => grid.centre_lon + wrapped(place.lon - grid.centre_lon));
    const [south, north, west, east] = [Math.min(...lats), Math.max(...lats), Math.min(...lons), Math.max(...lons)];
    const trace = (low, high, pixels, placeAt, label) => {
      const step = roundStep(((high - low) * 85) / pixels);
      for (let index = Math.ceil(low / step); index * step <= high; index++) {
        const degrees = Number((index * step).toFixed(4));
        const points = Array.from({ length: 41 }, (_, i) => project(placeAt(degrees, i / 40)));
        this.line(pathOf([points]), "#17212b26", 0.7);
        label(
          degrees,
          points.map((point) => this.onScreen(point)),
        );
      }
    };
    const crossing = (points, axis, at) => {
      const after = points.findIndex((point, i) => i && point[axis] < at !== points[i - 1][axis] < at);
      const [a, b] = [points[after - 1], points[after]];
      return a ? a[1 - axis] + ((b[1 - axis] - a[1 - axis]) * (at - a[axis])) / (b[axis] - a[axis]) : -99;
    };
    const colour = "#5b6875";
    trace(
      south,
      north,
      this.height,
      (lat, share) => ({ lat, lon: west + share * (east - west) }),
      (lat, points) => this.label(latitudeText(lat), 5, crossing(points, 0, 5), { colour }),
    );
    trace(
      west,
      east,
      this.width,
      (lon, share) => ({ lat: south + share * (north - south), lon }),
      (lon, points) =>
        this.label(longitudeText(wrapped(lon)), crossing(points, 1, 10), 10, { colour, align: "center" }),
    );
  }

  contourLabels() {
    const spots = [];
    for (const { level, lines } of [...contours].reverse()) {
      for (const line of lines.filter((each) => (each.length * MIDDLE_KM * 200) / this.camera.metres > 70)) {
        const free = line
          .map((point) => this.onScreen(point))
          .find(
            ([left, top]) =>
              left > 30 &&
              left < this.width - 30 &&
              top > 30 &&
              top < this.height - 30 &&
              spots.every(([a, b]) => Math.hypot(a - left, b - top) > 45),
          );
        if (!free) continue;
        spots.push(free);
        this.label(number(level), ...free, { colour: "#8c2a12", weight: 700, align: "center" });
      }
    }
  }

  markers(chosen) {
    const { pen } = this;
    const mark = (place, outline, colour) => {
      const [left, top] = this.onScreen(project(place));
      const path = new Path2D(`M${left} ${top}${outline}`);
      Object.assign(pen, { fillStyle: colour }).fill(path);
      Object.assign(pen, { strokeStyle: INK, lineWidth: 1.3 }).stroke(path);
    };
    const name = (place, words) => {
      const [left, top] = this.onScreen(project(place));
      if (words) this.label(words.length > 32 ? `${words.slice(0, 31)}…` : words, left + 8, top, { weight: 600 });
    };
    for (const site of facts.sites) mark(site, "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "white");
    for (const each of sensors) mark(each, "m0-7l6 11h-12z", SENSOR_COLOURS[each.state]);
    for (const each of [...facts.sites, ...sensors]) name(each, each.name ?? each.sensor);
    if (chosen) mark(chosen, "l-7.5-13a9 9 0 1 1 15 0zm-3-18a3 3 0 1 0 6 0a3 3 0 1 0-6 0", "#2fb5ff");
  }

  /** The largest first, so that zooming in brings out smaller ones. Off the watched ground, only the largest few. */
  towns() {
    const { pen } = this;
    const inView = towns.filter((town) => this.holds(...this.onScreen((town.point ??= project(town)))));
    const watched = inView.filter((town) => cellAt(town.point) !== NOWHERE);
    return [...new Set([...watched, ...inView.slice(0, 30)])].filter((town) => {
      const [left, top] = this.onScreen(town.point);
      if (!this.label(town.name, left + 5, top, { room: 16 })) return false;
      const dot = new Path2D(`M${left - 2.5} ${top}a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0`);
      Object.assign(pen, { fillStyle: INK }).fill(dot);
      Object.assign(pen, { strokeStyle: "white", lineWidth: 1 }).stroke(dot);
      return true;
    });
  }

  scaleBar() {
    const metres = roundStep(55 * this.camera.metres);
    const [length, right, top] = [metres / this.camera.metres, this.width - 16, this.height - 18];
    for (const [half, colour] of [INK, "white"].entries()) {
      Object.assign(this.pen, { fillStyle: colour }).fillRect(right - length + (half * length) / 2, top, length / 2, 5);
    }
    Object.assign(this.pen, { strokeStyle: INK, lineWidth: 1 }).strokeRect(right - length, top, length, 5);
    this.label(`${number(metres / 1000)} km`, right, top - 9, { align: "right" });
  }
}
