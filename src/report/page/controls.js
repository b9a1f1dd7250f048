// Runs in the browser: unpacks the surface, and ties the pointer, the keys and the colour scale to its view.

import { createRenderer } from "./renderer.js";

/** How long the view must rest before the whole mesh replaces its sketch. */
const REST_MILLISECONDS = 300;
const ARROWS = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] };

const element = (id) => document.getElementById(id);
/** `axes` are the screen's right, up and out, in the molecule's coordinates. */
const firstView = () => ({ axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], centre: [0, 0, 0], zoom: 0.86 });
/** CSS pixels for each Å. At a zoom of 1 the first view just fits the canvas. */
const magnification = (canvas, { zoom, extent }) =>
  zoom * Math.min(canvas.clientWidth / extent[0], canvas.clientHeight / extent[1]) / 2;

export async function showSurface(surface) {
  const canvas = element("surface"), view = { ...firstView(), limit: surface.limit, extent: surface.extent };
  const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
  let draw, frame, rest;
  const paint = (sketchy) => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => {
      const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((x) => Math.round(x * devicePixelRatio));
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      draw?.(view, magnification(canvas, view) * gl.drawingBufferWidth / canvas.clientWidth, sketchy);
      if (draw) canvas.dataset.drawn = sketchy ? "sketch" : "whole";
      if (sketchy) rest = setTimeout(() => canvas.matches(":active") || paint(false), REST_MILLISECONDS);
    });
  };
  const redraw = () => {
    clearTimeout(rest);
    paint(surface.sketchTriangles > 0);
  };
  const tell = (text) => {
    Object.assign(element("message"), { textContent: text, hidden: text === "" });
    canvas.parentElement.classList.toggle("live", text === "");
  };
  connectScale(view, surface.limit, redraw);

  if (!gl) return tell("The 3D view needs WebGL 2, which this browser lacks or has turned off.");
  const start = async () => {
    try {
      draw = createRenderer(gl, await unpack(element("surface-data").textContent), surface);
      tell("");
      redraw();
    } catch (error) {
      tell(`The 3D view failed: ${error.message}`);
    }
  };
  canvas.addEventListener("webglcontextlost", (event) => {
    // Otherwise the browser never restores it.
    event.preventDefault();
    draw = undefined;
    tell("The browser has stopped the 3D view. Reload the page to see it again.");
  });
  canvas.addEventListener("webglcontextrestored", start);
  connectCamera(canvas, view, redraw);
  new ResizeObserver(redraw).observe(canvas);
  await start();
}

async function unpack(base64) {
  const text = atob(base64), packed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** `view.limit` stays in the first unit. The slider is its logarithm, about `firstLimit`. */
function connectScale(view, firstLimit, redraw) {
  const unit = element("unit"), field = element("limit"), slider = element("slider");
  const short = (value, digits) => Number(value.toPrecision(digits));
  const set = (shown, source) => {
    if (!(shown > 0 && shown < Infinity)) return;
    view.limit = shown * unit.value;
    if (source !== field) field.value = shown;
    if (source !== slider) slider.value = Math.log10(view.limit / firstLimit);
    element("ticks").replaceChildren(...[-1, -0.5, 0, 0.5, 1].map((share) => {
      const textContent = `${share < 0 ? "−" : share > 0 ? "+" : ""}${short(Math.abs(share) * shown, 6)}`;
      return Object.assign(document.createElement("span"), { textContent });
    }));
    redraw();
  };
  field.addEventListener("input", () => set(field.valueAsNumber, field));
  field.addEventListener("blur", () => field.value = short(view.limit / unit.value, 6));
  slider.addEventListener("input", () => set(short(firstLimit * 10 ** slider.value / unit.value, 2), slider));
  unit.addEventListener("change", () => set(short(view.limit / unit.value, 3)));
  field.form.addEventListener("submit", (event) => event.preventDefault());
  set(firstLimit);
}

/** Steps are in pixels, to the right and down. */
function connectCamera(canvas, view, redraw) {
  const size = () => Math.min(canvas.clientWidth, canvas.clientHeight), pointers = new Map();
  const zoom = (factor) => view.zoom = Math.max(1e-3, Math.min(1e3, view.zoom * factor));
  const move = (dx, dy) => {
    const [right, up] = view.axes, length = 1 / magnification(canvas, view);
    view.centre = view.centre.map((x, k) => x - length * (dx * right[k] - dy * up[k]));
  };
  // A drag across the view is half a turn.
  const turn = (dx, dy) => {
    for (const [axis, step] of [[0, dx], [1, -dy]]) {
      const angle = Math.PI * step / size(), along = view.axes[axis], out = view.axes[2];
      view.axes[axis] = along.map((x, k) => Math.cos(angle) * x + Math.sin(angle) * out[k]);
      view.axes[2] = out.map((x, k) => Math.cos(angle) * x - Math.sin(angle) * along[k]);
    }
  };

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  canvas.addEventListener("lostpointercapture", (event) => {
    pointers.delete(event.pointerId);
    if (canvas.dataset.drawn === "sketch") redraw();
  });
  canvas.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const dx = event.clientX - before.clientX, dy = event.clientY - before.clientY;
    const other = [...pointers.values()].find((pointer) => pointer !== before);
    const gap = ({ clientX, clientY }) => Math.hypot(clientX - other.clientX, clientY - other.clientY) || 1;
    if (other) {
      zoom(gap(event) / gap(before));
      move(dx / 2, dy / 2);
    } else (event.shiftKey || event.buttons > 1 ? move : turn)(dx, dy);
    pointers.set(event.pointerId, event);
    redraw();
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 0.0015 : 0.05)));
    redraw();
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) (event.shiftKey ? move : turn)(...ARROWS[event.key]);
    else if (["+", "=", "-"].includes(event.key)) zoom(event.key === "-" ? 1 / 1.2 : 1.2);
    else return;
    event.preventDefault();
    redraw();
  });
  element("reset").addEventListener("click", () => {
    Object.assign(view, firstView());
    redraw();
  });
}
