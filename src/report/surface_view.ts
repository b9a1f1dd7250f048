// The part of a page that shows a surface in 3D, with its colour scale.
//
// The viewer is our own, in plain WebGL, and the plot beside it is SVG. three and uplot would have to be fetched or
// committed, and would add most of a megabyte to each report, for one mesh with one shader and a plot of a few points.

import type { Job } from "../core/job.ts";
import { colourLimit, COLOURS } from "../formats/vertex_scalars.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import { escapeHtml } from "./html.ts";
import { packSurface } from "./packed_surface.ts";
import CONTROLS from "./page/controls.js" with { type: "text" };
import RENDERER from "./page/renderer.js" with { type: "text" };

export interface ShownQuantity {
  name: string;
  values: Float64Array;
  /** The units on offer, each with its size in the first, which is that of `values`. */
  units: [name: string, size: number][];
}

/** The markup of the view, and the scripts that belong at the end of the page. */
export async function surfaceView(
  mesh: SurfaceMesh,
  { name, values, units }: ShownQuantity,
  job: Job,
): Promise<{ view: string; scripts: string }> {
  const { base64, ...sizes } = await packSurface(mesh, values, job), limit = colourLimit(values);
  const ramp = [COLOURS.negative, COLOURS.zero, COLOURS.positive].map((colour) => `rgb(${colour})`);
  const options = units.map(([unit, size]) => `<option value="${size}">${escapeHtml(unit)}</option>`);
  const view = `<section class="card viewer">
<div class="stage">
<canvas id="surface" tabindex="0" role="img" aria-label="${escapeHtml(name)} in 3D"></canvas>
<p id="message" role="status">The 3D view is loading. It needs JavaScript.</p>
<p class="hint">Drag to turn · scroll to zoom · shift-drag to move</p>
<button id="reset" type="button">Reset view</button>
</div>
<form class="scale" autocomplete="off">
<div class="legend">
<label>${escapeHtml(name)} in <select id="unit">${options.join("")}</select></label>
<div class="ramp" style="background: linear-gradient(to right, ${ramp})"></div>
<div id="ticks"></div>
</div>
<div class="range">
<label>Range ± <input id="limit" type="number" min="0" step="any" value="${limit}"></label>
<input id="slider" type="range" min="-1.5" max="1.5" step="0.01" value="0" aria-label="Range of the colours">
</div>
</form>
</section>`;
  const scripts = `<script id="surface-data" type="application/octet-stream">${base64}</script>
<script type="module">
${RENDERER.replace(/^export /gm, "")}
${CONTROLS.replace(/^import .*\n|^export /gm, "")}
showSurface(${JSON.stringify({ ...sizes, limit, colours: COLOURS })});
</script>`;
  return { view, scripts };
}
