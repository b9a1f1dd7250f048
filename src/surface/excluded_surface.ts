// The solvent-excluded surface, exactly, as the zero set of
//   depth(x) = (distance from x to the nearest place where the probe's centre fits) - probe radius.
// That place is on a sphere (convex patch), inside an arc (saddle) or at an arc's end (concave patch).
// Taking the nearest one trims the patches where they intersect, so cusps and cavities need no cases of their own.

import type { Molecule } from "../atoms/molecule.ts";
import { InputError } from "../core/errors.ts";
import type { Job } from "../core/job.ts";
import type { Ranks } from "../native/ranks.ts";
import { AccessibleSurface, ARC, CAP, COVER_SLACK, outerBalls } from "./accessible_surface.ts";
import { BallCells } from "./ball_cells.ts";
import { shareOf } from "./shares.ts";

/** In Å: a point with less depth than this is on the surface. */
export const ON_SURFACE = 1e-7;
/** In Å. Smaller atoms make no surface, as if their radius were 0. */
export const MIN_RADIUS = 1e-3;
const BALLS_PER_REPORT = 2000;
const AREA_SAMPLES = 16;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

export class ExcludedSurface {
  readonly probe: number;
  /** x, y, z and radius + probe of each atom that has a radius and is not inside another. */
  readonly balls: Float64Array;
  readonly accessible: AccessibleSurface;
  /** The median radius of the exposed atoms, in Å. */
  readonly typicalRadius: number;
  /** `depth` is exact up to this size, in Å. Beyond it only the sign is. */
  readonly exactDepth: number;
  /** The outward unit normal of the level set through the last point given to `depth`. */
  readonly normal = new Float64Array(3);
  /** The result of the last successful `project`. */
  readonly point = new Float64Array(3);

  readonly #nearBalls: BallCells;
  readonly #nearArcs: BallCells;
  /** Whether the last `depth` was exact, and whether it came from an arc. */
  #exact = false;
  #reentrant = false;

  static async of(molecule: Molecule, probe: number, ranks: Ranks, job: Job): Promise<ExcludedSurface> {
    const { positions, radii } = molecule;
    const atoms = [...radii.keys()].filter((atom) => radii[atom] >= MIN_RADIUS);
    if (atoms.length === 0) {
      throw new InputError("every atom has radius 0, so there is no surface", "Give the atoms their radii", {
        file: molecule.origin?.file,
      });
    }
    const grown = new Float64Array(4 * atoms.length);
    atoms.forEach((atom, ball) => {
      for (let axis = 0; axis < 3; axis++) grown[4 * ball + axis] = positions[3 * atom + axis];
      grown[4 * ball + 3] = radii[atom] + probe;
    });
    const balls = outerBalls(grown), accessible = new AccessibleSurface(balls);
    const [first, end] = shareOf(balls.length / 4, ranks);
    for (let ball = first; ball < end; ball++) {
      accessible.addBall(ball);
      if ((ball + 1) % BALLS_PER_REPORT === 0) await job.report((ball - first) / (end - first), "rolling the probe");
    }
    accessible.join(ranks, first, end);
    return new ExcludedSurface(balls, probe, accessible);
  }

  private constructor(balls: Float64Array, probe: number, accessible: AccessibleSurface) {
    this.probe = probe;
    this.balls = balls;
    this.accessible = accessible;
    const radii: number[] = [];
    accessible.exposed.forEach((exposed, ball) => exposed && radii.push(balls[4 * ball + 3] - probe));
    this.typicalRadius = Float64Array.from(radii).sort()[radii.length >> 1];
    this.exactDepth = 0.6 * this.typicalRadius;
    const cellSize = 0.65 * (this.typicalRadius + probe);
    this.#nearBalls = new BallCells(balls, Math.max(0, this.exactDepth - probe), cellSize);
    this.#nearArcs = new BallCells(boundingBalls(accessible), probe + this.exactDepth, cellSize);
  }

  /** Signed distance to the surface in Å, positive inside the molecule. Sets `normal`. */
  depth(x: number, y: number, z: number): number {
    const balls = this.balls, cells = this.#nearBalls, normal = this.normal;
    cells.select(x, y, z);
    // No sphere but the one that the point is deepest inside can hold the nearest place.
    let deepest = -1, inside = Math.min(0, this.probe - this.exactDepth);
    for (let item = cells.begin, end = cells.end, items = cells.items; item < end; item++) {
      const at = 4 * items[item];
      const dx = x - balls[at], dy = y - balls[at + 1], dz = z - balls[at + 2];
      const squared = dx * dx + dy * dy + dz * dz, reach = balls[at + 3] - inside;
      if (squared < reach * reach && reach > 0) {
        inside = balls[at + 3] - Math.sqrt(squared);
        deepest = at >> 2;
      }
    }
    this.#reentrant = false;
    this.#exact = deepest >= 0;
    if (deepest < 0) return inside - this.probe;

    const dx = x - balls[4 * deepest], dy = y - balls[4 * deepest + 1], dz = z - balls[4 * deepest + 2];
    const length = Math.sqrt(dx * dx + dy * dy + dz * dz);
    normal[0] = length > 0 ? dx / length : 1;
    normal[1] = length > 0 ? dy / length : 0;
    normal[2] = length > 0 ? dz / length : 0;
    if (inside <= 0 || this.#isAccessible(deepest)) return inside - this.probe;
    return Math.max(inside, this.#distanceToArcs(x, y, z)) - this.probe;
  }

  /** Finds the nearest surface point, into `point` and `normal`. It can fail beside a sharp edge, or far away. */
  project(x: number, y: number, z: number): boolean {
    const { point, normal } = this;
    const depth = this.depth(x, y, z);
    if (!this.#exact) return false;
    point[0] = x + depth * normal[0];
    point[1] = y + depth * normal[1];
    point[2] = z + depth * normal[2];
    // From inside, or onto an atom, the step is exact. From the solvent it can end within another probe.
    if (depth >= 0 || !this.#reentrant) return true;
    return Math.abs(this.depth(point[0], point[1], point[2])) < ON_SURFACE;
  }

  /** The area to within a factor of about two, in Å², from a few directions on each exposed atom. */
  estimateArea(): number {
    const { balls, probe } = this;
    let accessible = 0, bare = 0;
    for (let ball = 0; ball < this.accessible.exposed.length; ball++) {
      if (this.accessible.exposed[ball] === 0) continue;
      let open = 0;
      this.#forOpenDirections(ball, () => open++);
      accessible += 4 * Math.PI * balls[4 * ball + 3] ** 2 * open / AREA_SAMPLES;
      bare += 4 * Math.PI * (balls[4 * ball + 3] - probe) ** 2;
    }
    return Math.min(accessible, bare);
  }

  /** Points of the surface in those directions: x, y, z, and a weight that goes with the area. */
  samples(): number[][] {
    const { balls, normal, probe } = this, samples: number[][] = [];
    for (let at = 0; at < balls.length; at += 4) {
      const radius = balls[at + 3] - probe, along = (axis: number): number => balls[at + axis] + radius * normal[axis];
      this.#forOpenDirections(at / 4, () => samples.push([along(0), along(1), along(2), balls[at + 3] ** 2]));
    }
    return samples;
  }

  /** It sets `normal` to each. */
  #forOpenDirections(ball: number, visit: () => void): void {
    const { normal } = this;
    for (let k = 0; k < AREA_SAMPLES && this.accessible.exposed[ball] === 1; k++) {
      normal[2] = (2 * k + 1) / AREA_SAMPLES - 1;
      normal[0] = Math.sqrt(1 - normal[2] ** 2) * Math.cos(GOLDEN_ANGLE * k);
      normal[1] = Math.sqrt(1 - normal[2] ** 2) * Math.sin(GOLDEN_ANGLE * k);
      if (this.#isAccessible(ball)) visit();
    }
  }

  /** Whether the probe fits against the ball in the direction `normal`. */
  #isAccessible(ball: number): boolean {
    const { caps, capStarts, exposed } = this.accessible;
    if (exposed[ball] === 0) return false;
    const x = this.normal[0], y = this.normal[1], z = this.normal[2];
    for (let at = CAP * capStarts[ball], end = CAP * capStarts[ball + 1]; at < end; at += CAP) {
      if (x * caps[at] + y * caps[at + 1] + z * caps[at + 2] > caps[at + 3] + COVER_SLACK) return false;
    }
    return true;
  }

  /** The distance to the nearest arc, to which it turns `normal`. */
  #distanceToArcs(x: number, y: number, z: number): number {
    const arcs = this.accessible.arcs, cells = this.#nearArcs, limit = this.probe + this.exactDepth;
    cells.select(x, y, z);
    let nearest = -1, least = limit * limit;
    for (let item = cells.begin, end = cells.end, items = cells.items; item < end; item++) {
      const at = ARC * items[item];
      const dx = x - arcs[at], dy = y - arcs[at + 1], dz = z - arcs[at + 2], radius = arcs[at + 9];
      const along = dx * arcs[at + 3] + dy * arcs[at + 4] + dz * arcs[at + 5];
      const across = Math.abs(dx * arcs[at + 6] + dy * arcs[at + 7] + dz * arcs[at + 8]);
      // The largest component of d towards any point of the arc: at the nearer end, or else in line with d.
      const reach = across * arcs[at + 10] >= along * arcs[at + 11]
        ? along * arcs[at + 10] + across * arcs[at + 11]
        : Math.sqrt(along * along + across * across);
      const squared = dx * dx + dy * dy + dz * dz + radius * (radius - 2 * reach);
      if (squared < least) {
        least = squared;
        nearest = at;
      }
    }
    this.#exact = nearest >= 0;
    this.#reentrant = true;
    return nearest < 0 ? limit : this.#turnToArc(nearest, x, y, z);
  }

  #turnToArc(at: number, x: number, y: number, z: number): number {
    const arcs = this.accessible.arcs, radius = arcs[at + 9];
    const dx = x - arcs[at], dy = y - arcs[at + 1], dz = z - arcs[at + 2];
    const along = dx * arcs[at + 3] + dy * arcs[at + 4] + dz * arcs[at + 5];
    const across = dx * arcs[at + 6] + dy * arcs[at + 7] + dz * arcs[at + 8];
    const inPlane = Math.sqrt(along * along + across * across);
    const atEnd = Math.abs(across) * arcs[at + 10] >= along * arcs[at + 11];
    const c = radius * (atEnd ? arcs[at + 10] : along / inPlane);
    const s = radius * (atEnd ? (across < 0 ? -arcs[at + 11] : arcs[at + 11]) : across / inPlane);
    const nx = c * arcs[at + 3] + s * arcs[at + 6] - dx;
    const ny = c * arcs[at + 4] + s * arcs[at + 7] - dy;
    const nz = c * arcs[at + 5] + s * arcs[at + 8] - dz;
    const distance = Math.sqrt(nx * nx + ny * ny + nz * nz);
    // On the arc itself, as on a crease when the probe has no size, the sphere's normal stands.
    if (distance > 10 * ON_SURFACE) {
      this.normal[0] = nx / distance;
      this.normal[1] = ny / distance;
      this.normal[2] = nz / distance;
    }
    return distance;
  }
}

/** A ball around each arc: on its chord, or on its centre if it is more than a half circle. */
function boundingBalls({ arcs, arcCount }: AccessibleSurface): Float64Array {
  const balls = new Float64Array(4 * arcCount);
  for (let arc = 0, at = 0; arc < arcCount; arc++, at += ARC) {
    const radius = arcs[at + 9], offset = radius * Math.max(0, arcs[at + 10]);
    for (let axis = 0; axis < 3; axis++) balls[4 * arc + axis] = arcs[at + axis] + offset * arcs[at + 3 + axis];
    balls[4 * arc + 3] = offset > 0 ? radius * arcs[at + 11] : radius;
  }
  return balls;
}
