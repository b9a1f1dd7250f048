// Where a ladder of meshes starts, and how far the memory lets it go.

import { InputError } from "../core/errors.ts";
import { gibibytes } from "../core/text.ts";
import type { Device } from "../native/device.ts";
import type { Ranks } from "../native/ranks.ts";
import { MAX_VERTICES } from "../surface/mesh.ts";
import type { Mesher } from "../surface/mesher.ts";
import { bytesFor } from "./memory.ts";

/** With a probe below this share of the atoms' radius, meshes see the creases of the van der Waals surface. */
const CREASING_PROBE = 0.28;
const ROUND_TOLERANCES = [0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05];

export class MeshBudget {
  readonly creased: boolean;
  /** That of the largest surface. */
  readonly lead: Mesher;
  readonly #memory: number;
  readonly #ranks: Ranks;

  constructor(meshers: Mesher[], device: Device) {
    this.lead = meshers.reduce((a, b) => b.estimateVertices(100) > a.estimateVertices(100) ? b : a);
    this.#memory = device.freeMemory();
    this.#ranks = device.ranks;
    this.creased = meshers.some(({ surface }) =>
      surface.probe < CREASING_PROBE * this.lead.surface.typicalRadius && surface.accessible.arcCount > 0
    );
  }

  /** Refuses a tolerance whose last mesh would not fit, as far as a typical protein tells. */
  firstScale(tolerance: number): number {
    const obstacle = this.obstacleTo(this.#expectedScale(tolerance));
    if (obstacle === undefined) return this.#expectedScale(tolerance, true) / (this.creased ? 2 : Math.SQRT2);
    const fitting = ROUND_TOLERANCES.find((looser) =>
      looser > tolerance && !this.obstacleTo(Math.SQRT2 * this.#expectedScale(looser))
    );
    throw new InputError(
      `the tolerance ${tolerance} is too tight for this molecule: ${obstacle}`,
      fitting
        ? `A tolerance of ${fitting} would fit`
        : "No tolerance would fit: use more memory, or one coarse mesh with a scale",
    );
  }

  /** Why there can be no mesh at this scale, if there cannot. */
  obstacleTo(scale: number): string | undefined {
    const vertices = this.lead.estimateVertices(scale),
      needs = `it needs a mesh of about ${Number(vertices.toPrecision(2))} vertices`;
    if (vertices > MAX_VERTICES) return `${needs}, and the limit is ${MAX_VERTICES}`;
    const bytes = bytesFor(vertices, this.#ranks);
    if (bytes <= this.#memory) return undefined;
    return `${needs} and ${gibibytes(bytes)} of memory, and ${gibibytes(this.#memory)} are free`;
  }

  /** Of the last mesh. A protein's estimate is below 0.5% at scale 2.25, and falls nearly as h³. */
  #expectedScale(tolerance: number, ignoringCreases = false): number {
    const smooth = Math.max(1, 2.25 * (0.005 / tolerance) ** 0.36);
    const scale = !this.creased ? smooth : ignoringCreases ? Math.max(2, smooth) : Math.max(2, 0.035 / tolerance);
    return this.lead.scaleFor(scale, 1000 * smooth ** 2);
  }
}
