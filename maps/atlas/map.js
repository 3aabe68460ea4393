// Panning, zooming, hovering and clicking, by mouse, touch or keyboard.

const CLOSEST_M = FINE_KM * 12; // metres a pixel
const SLOP = 5; // pixels that a click may wander
const REACH = 9; // pixels from a named site, for a click to mean it

class AtlasMap {
  constructor(canvas, choose, moved) {
    Object.assign(this, { canvas, choose, moved, scene: null, pointers: new Map(), townsShown: [], fitted: true });
    this.fit();
    new ResizeObserver(() => (this.fitted ? this.fit() : this.redraw())).observe(canvas);
    for (const name of ["pointerdown", "pointermove", "pointerup", "pointercancel", "pointerleave", "keydown"]) {
      canvas.addEventListener(name, (event) => this[name](event));
    }
    canvas.addEventListener("blur", () => this.pointerleave());
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  get painter() {
    return new Painter(this.canvas, this.camera);
  }

  /** Pixels at the left that the legend hides, where it lies over the map. */
  get covered() {
    const legend = byId("legend");
    return getComputedStyle(legend).position === "absolute" ? legend.offsetLeft + legend.offsetWidth : 0;
  }

  get fittingMetres() {
    const [west, south, east, north] = facts.frame_m;
    const [width, height] = [this.canvas.clientWidth - this.covered, this.canvas.clientHeight];
    return Math.max((east - west) / Math.max(width, 1), (north - south) / Math.max(height, 1));
  }

  get shorterSide() {
    return Math.max(Math.min(this.canvas.clientWidth, this.canvas.clientHeight), 1);
  }

  /** What a link needs to show the same ground on any screen: its centre, and the km across the shorter side. */
  get outlook() {
    const { x, y, metres } = this.camera;
    const { lat, lon } = unproject([x, y]);
    return this.fitted ? {} : { centre: `${lat},${lon}`, span: Number(((metres * this.shorterSide) / 1000).toPrecision(3)) };
  }

  lookAt(centre, spanKm) {
    this.look(...project(centre), this.allowed((1000 * spanKm) / this.shorterSide));
  }

  allowed(metres) {
    return Math.max(Math.min(metres, 1.25 * this.fittingMetres), CLOSEST_M);
  }

  show(scene) {
    this.scene = scene;
    this.redraw();
  }

  redraw() {
    cancelAnimationFrame(this.frame);
    if (this.scene) this.frame = requestAnimationFrame(() => (this.townsShown = this.painter.paint(this.scene)));
  }

  fit() {
    const [west, south, east, north] = facts.frame_m;
    const metres = this.fittingMetres;
    this.camera = { x: (west + east - this.covered * metres) / 2, y: (south + north) / 2, metres };
    if (!this.fitted) this.moved();
    this.fitted = true;
    this.redraw();
  }

  look(x, y, metres = this.camera.metres) {
    const [west, south, east, north] = facts.frame_m;
    this.camera = {
      x: Math.min(Math.max(x, west - this.covered * metres), east),
      y: Math.min(Math.max(y, south), north),
      metres,
    };
    this.fitted = false;
    this.moved();
    this.redraw();
  }

  /** Brings a place into view, if it is not there. */
  reveal(place) {
    const [left, top] = this.painter.onScreen(project(place));
    if (left < 20 || top < 30 || left > this.canvas.clientWidth - 20 || top > this.canvas.clientHeight - 20) {
      this.look(...project(place));
    }
  }

  pan(right, down) {
    this.look(this.camera.x - right * this.camera.metres, this.camera.y + down * this.camera.metres);
  }

  zoom(factor, pixel = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2]) {
    const { x, y, metres } = this.camera;
    const wanted = this.allowed(metres / factor);
    const [fixedX, fixedY] = this.painter.onGrid(pixel);
    this.look(fixedX + ((x - fixedX) * wanted) / metres, fixedY + ((y - fixedY) * wanted) / metres, wanted);
  }

  /** A clicked place is rounded first, so that its values are those of the coordinates shown. */
  placeAt(pixel) {
    const { painter } = this;
    const apart = (site) => Math.hypot(...painter.onScreen(project(site)).map((each, axis) => each - pixel[axis]));
    const near = [...facts.sites, ...this.townsShown].filter((site) => apart(site) < REACH).sort((a, b) => apart(a) - apart(b));
    return near[0] ?? unproject(painter.onGrid(pixel));
  }

  wheel(event) {
    event.preventDefault();
    this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), [event.offsetX, event.offsetY]);
  }

  pointerdown(event) {
    if (event.button) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.wandered = this.pointers.size ? Infinity : 0;
    this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  }

  pointermove(event) {
    const [now, before] = [[event.offsetX, event.offsetY], this.pointers.get(event.pointerId)];
    if (!before) return this.tell(this.placeAt(now), now);
    this.wandered = Math.max(this.wandered, Math.hypot(now[0] - before[0], now[1] - before[1]));
    if (this.wandered < SLOP) return;
    this.pointerleave();
    this.pointers.set(event.pointerId, now);
    const other = [...this.pointers.values()].find((pixel) => pixel !== now);
    const fromOther = (pixel) => Math.hypot(pixel[0] - other[0], pixel[1] - other[1]) || 1;
    this.pan((now[0] - before[0]) / this.pointers.size, (now[1] - before[1]) / this.pointers.size);
    if (other) this.zoom(fromOther(now) / fromOther(before), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
  }

  pointerup(event) {
    if (this.pointers.delete(event.pointerId) && this.wandered < SLOP) {
      const place = this.placeAt([event.offsetX, event.offsetY]);
      if (!Number.isNaN(place.lat)) this.choose(place);
    }
  }

  pointercancel(event) {
    this.pointers.delete(event.pointerId);
  }

  pointerleave() {
    byId("tooltip").hidden = true;
  }

  keydown(event) {
    const action = {
      ArrowLeft: () => this.pan(60, 0),
      ArrowRight: () => this.pan(-60, 0),
      ArrowUp: () => this.pan(0, 60),
      ArrowDown: () => this.pan(0, -60),
      "+": () => this.zoom(1.6),
      "-": () => this.zoom(1 / 1.6),
      Enter: () => this.choose(unproject([this.camera.x, this.camera.y])),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
    this.tell(unproject([this.camera.x, this.camera.y]), [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2]);
  }

  /** The value of the cell that holds a place, in words. */
  reading(place) {
    const { view, codes } = this.scene;
    const cell = cellAt(project(place));
    if (cell === NOWHERE) return html("b", {}, say("Not watched", "Sin observar"));
    const value = valueOf(codes[indexOf(cell, view.cell_km)]);
    const where = say(`, in this ${view.cell_km} km cell`, `, en esta celda de ${view.cell_km} km`);
    if (Number.isNaN(value)) return [html("b", {}, say(...view.blank) || say("No value", "Sin valor")), where];
    return [html("b", {}, number(value)), ` ${say(...view.unit)}`, where];
  }

  tell(place, pixel) {
    if (!this.scene || Number.isNaN(place.lat)) return this.pointerleave();
    const tooltip = fill("tooltip", this.reading(place), html("br"), place.name && `${place.name}, `, placeText(place));
    tooltip.hidden = false;
    tooltip.style.left = `${Math.max(0, Math.min(pixel[0] + 14, this.canvas.clientWidth - tooltip.offsetWidth - 4))}px`;
    tooltip.style.top = `${pixel[1] + (pixel[1] > this.canvas.clientHeight - 80 ? -60 : 18)}px`;
  }
}
