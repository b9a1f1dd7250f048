// Values at the vertices of a mesh, and the colours in which they are shown.

import type { SurfaceMesh } from "../surface/mesh.ts";
import { checkValues } from "./text_output.ts";

export interface VertexScalar {
  /** One word. */
  name: string;
  unit: string;
  values: Float64Array;
}

/** Red, green and blue from 0 to 255, at the two ends of the scale and in its middle. */
export const COLOURS = { negative: [205, 30, 40], zero: [255, 255, 255], positive: [25, 80, 215] } as const;

const UNSATURATED_SHARE = 0.95;
const MAX_SAMPLE = 100_000;

export function checkScalars(mesh: SurfaceMesh, scalars: VertexScalar[]): void {
  for (const { name, values } of scalars) {
    if (!/^[!-~]+$/.test(name)) throw new RangeError(`the name "${name}" is not one word of ASCII`);
    checkValues(values, mesh.positions.length / 3, name);
  }
}

/** The magnitude, to two digits, at which the colours saturate. A few extreme vertices must not bleach the rest. */
export function colourLimit(values: Float64Array): number {
  const count = Math.min(values.length, MAX_SAMPLE), stride = values.length / count;
  const sample = new Float64Array(count).map((_, k) => Math.abs(values[Math.floor(k * stride)])).sort();
  return Number((sample[Math.floor(UNSATURATED_SHARE * count)] || sample.at(-1) || 1).toPrecision(2));
}

/** One channel of the colour at `share` of the limit: red at -1, white at 0 and blue at 1. */
export function colourChannel(share: number, channel: number): number {
  const middle = COLOURS.zero[channel], end = (share < 0 ? COLOURS.negative : COLOURS.positive)[channel];
  return Math.round(middle + Math.min(1, Math.abs(share)) * (end - middle));
}
