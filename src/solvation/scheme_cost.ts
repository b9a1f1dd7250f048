// Refuses a mesh that is too large for a scheme, though the default could solve on it.

import { InputError } from "../core/errors.ts";
import { gibibytes } from "../core/text.ts";
import type { Device } from "../native/device.ts";
import type { SolverSettings } from "./boundary_system.ts";

/** A direct solve takes about this many products, of which one thread does about this many pairs a second. */
const PRODUCTS = 20, PAIRS_PER_SECOND = 5e8;
const MAX_HOURS = 1;

/** A triangle's leaf block and share of GMRES's basis; its close pairs and expansions; a point of its Gauss rule. */
const PANEL_BYTES = 2000, GALERKIN_BYTES = 5000, GAUSS_POINT_BYTES = 300;
/** Of those, what every rank holds. */
const WHOLE_PANEL_BYTES = 500, WHOLE_POINT_BYTES = 100;

/** `vertices` may be an estimate, so that a mesh can be refused before it is made. */
export function checkSchemeCost({ scheme, gaussOrder = 1 }: SolverSettings, vertices: number, device: Device): void {
  const remedy = "Use a coarser mesh, or the scheme node-patch";
  if (scheme === "direct") {
    const hours = PRODUCTS * vertices ** 2 / (PAIRS_PER_SECOND * device.ranks.sum(device.threads)) / 3600;
    if (hours <= MAX_HOURS) return;
    const cause = `direct sums over ${vertices} vertices would take about ${Number(hours.toPrecision(2))} hours`;
    throw new InputError(cause, remedy);
  }
  if (scheme !== "centroid" && scheme !== "galerkin") return;
  const points = scheme === "galerkin" ? gaussOrder ** 2 : 0, { count } = device.ranks;
  const onOneRank = PANEL_BYTES + (scheme === "galerkin" ? GALERKIN_BYTES + GAUSS_POINT_BYTES * points : 0);
  const whole = WHOLE_PANEL_BYTES + WHOLE_POINT_BYTES * points, perTriangle = whole + (onOneRank - whole) / count;
  const needed = 2 * vertices * perTriangle, free = device.freeMemory();
  if (needed <= free) return;
  const cause = `the scheme ${scheme} needs about ${gibibytes(needed)} of memory on ${vertices} vertices`;
  throw new InputError(`${cause}, but ${gibibytes(free)} are free`, remedy);
}
