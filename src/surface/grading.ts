import type { Molecule } from "../atoms/molecule.ts";
import { BallCells } from "./ball_cells.ts";
import { type ExcludedSurface, MIN_RADIUS } from "./excluded_surface.ts";
import type { SizeField } from "./remesh.ts";

/** As a share of the typical atomic radius: how far an atom with a charge of one makes the mesh finer. */
const CHARGE_REACH = 1.0;
/** The same for an atom's own curvature. */
const CURVATURE_REACH = 0.5;
/** The finest edge, as a share of the coarsest. */
const FINEST = 1 / 4096;

/**
 * Edge lengths that shrink in proportion to the distance from an atom's centre, within its reach. The field of a
 * charge varies over that distance, and so does the normal of a small atom. Deep atoms reach no surface and cost nothing.
 */
export class Grading implements SizeField {
  readonly #coarsest: number;
  /** x, y, z and reach of each atom that reaches the surface. */
  readonly #balls: Float64Array;
  readonly #cells: BallCells;

  constructor(
    { positions, charges, radii }: Molecule,
    surface: ExcludedSurface,
    coarsest: number,
    typicalRadius: number,
  ) {
    const balls: number[] = [];
    for (let atom = 0; atom < charges.length; atom++) {
      const x = positions[3 * atom], y = positions[3 * atom + 1], z = positions[3 * atom + 2];
      const forCharge = CHARGE_REACH * Math.sqrt(Math.min(1, Math.abs(charges[atom])));
      const reach = typicalRadius * Math.max(forCharge, radii[atom] >= MIN_RADIUS ? CURVATURE_REACH : 0);
      if (reach > radii[atom] && Math.abs(surface.depth(x, y, z)) < reach) balls.push(x, y, z, reach);
    }
    this.#coarsest = coarsest;
    this.#balls = Float64Array.from(balls);
    this.#cells = new BallCells(this.#balls, 0, typicalRadius);
  }

  at(x: number, y: number, z: number): number {
    const balls = this.#balls, cells = this.#cells;
    cells.select(x, y, z);
    let least = 1;
    for (let item = cells.begin; item < cells.end; item++) {
      const at = 4 * cells.items[item], dx = x - balls[at], dy = y - balls[at + 1], dz = z - balls[at + 2];
      least = Math.min(least, (dx * dx + dy * dy + dz * dz) / (balls[at + 3] * balls[at + 3]));
    }
    return this.#coarsest * Math.max(FINEST, Math.sqrt(least));
  }
}
