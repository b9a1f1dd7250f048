// The boundary of a union of balls: which parts of each sphere, and of each circle where two meet, lie in no other ball.
// With the atoms grown by the probe radius, these are the places where the probe's centre can rest against the molecule.

import { withRoom } from "../core/arrays.ts";
import type { Ranks } from "../native/ranks.ts";
import { BallCells } from "./ball_cells.ts";
import { joinParts } from "./shares.ts";

/** Numbers stored for an arc: centre, unit vector to its middle, unit tangent there, radius, cos and sin of half its angle. */
export const ARC = 12;
/** Numbers stored for a cap, the part of a sphere inside a neighbour: unit axis, and cos of its angular radius. */
export const CAP = 4;

/** A point counts as covered only when it is covered by more than rounding error, so that ties leave it accessible. */
export const COVER_SLACK = 1e-10;
const TWO_PI = 2 * Math.PI;
const SIZE_CLASSES = 32;
/** In Å. A ball that sticks out of another by less is inside it, so rounding never has to tell two spheres apart. */
const BURIAL_SLACK = 1e-6;

/** Of balls given as x, y, z and radius, those that lie inside no other. Of equal balls the first is kept. */
export function outerBalls(balls: Float64Array): Float64Array {
  let largest = 0, length = 0;
  for (let at = 3; at < balls.length; at += 4) largest = Math.max(largest, balls[at]);
  const cells = new BallCells(balls, 0, 2 * largest), kept = new Float64Array(balls.length);
  for (let at = 0; at < balls.length; at += 4) {
    cells.select(balls[at], balls[at + 1], balls[at + 2]);
    let buried = false;
    for (let item = cells.begin; item < cells.end && !buried; item++) {
      const other = 4 * cells.items[item], room = balls[other + 3] - balls[at + 3];
      if (room < 0 || (room === 0 && other >= at)) continue;
      const dx = balls[other] - balls[at], dy = balls[other + 1] - balls[at + 1], dz = balls[other + 2] - balls[at + 2];
      buried = dx * dx + dy * dy + dz * dz <= (room + BURIAL_SLACK) ** 2;
    }
    for (let k = 0; k < 4 && !buried; k++) kept[length++] = balls[at + k];
  }
  return kept.subarray(0, length);
}

export class AccessibleSurface {
  arcs: Float64Array<ArrayBuffer> = new Float64Array(1024 * ARC);
  /** The two balls of each arc. */
  arcBalls: Int32Array<ArrayBuffer> = new Int32Array(2048);
  arcCount = 0;
  /** The caps of ball b, the largest first and none inside another, are numbers `capStarts[b]` up to `capStarts[b + 1]`. */
  caps: Float64Array<ArrayBuffer> = new Float64Array(1024 * CAP);
  readonly capStarts: Int32Array;
  /** 1 for a ball with a share in the boundary. */
  readonly exposed: Uint8Array;

  readonly #balls: Float64Array;
  readonly #neighbours: BallCells;
  // Scratch space for the ball in hand.
  #found = new Float64Array(256 * CAP);
  #foundBalls = new Int32Array(256);
  #nextInClass = new Int32Array(256);
  readonly #firstInClass = new Int32Array(SIZE_CLASSES);
  #capBalls = new Int32Array(256);
  #capSines = new Float64Array(256);
  /** The uncovered intervals of the circle in hand, as pairs of angles in [0, 2π]. */
  #open = new Float64Array(512);
  #openLength = 0;

  /** `balls` comes from `outerBalls`. Call `addBall` for each of this rank's in turn, and then `join`. */
  constructor(balls: Float64Array) {
    const count = balls.length / 4;
    let largest = 0;
    for (let ball = 0; ball < count; ball++) largest = Math.max(largest, balls[4 * ball + 3]);
    this.#balls = balls;
    this.#neighbours = new BallCells(balls, largest, 1.5 * largest);
    this.capStarts = new Int32Array(count + 1);
    this.exposed = new Uint8Array(count);
  }

  addBall(ball: number): void {
    const first = this.capStarts[ball];
    this.#findCaps(ball);
    const count = this.#keepOuterCaps(first);
    this.capStarts[ball + 1] = first + count;
    if (count === 0) this.exposed[ball] = 1;
    for (let cap = 0; cap < count; cap++) {
      if (this.#capBalls[cap] > ball) this.#addArcs(ball, cap);
    }
  }

  /** Each rank has added the balls from its `first` up to its `end`, where the next one began. Buried ones lose their caps. */
  join(ranks: Ranks, first: number, end: number): void {
    const { caps, capStarts, exposed } = this, counts = new Int32Array(end - first);
    exposed.set(ranks.max(Float64Array.from(exposed)));
    let length = 0;
    for (let ball = first; ball < end; ball++) {
      if (exposed[ball] === 0) continue;
      caps.copyWithin(length, CAP * capStarts[ball], CAP * capStarts[ball + 1]);
      length += CAP * (counts[ball - first] = capStarts[ball + 1] - capStarts[ball]);
    }
    joinParts(counts, ranks).forEach((count, ball) => capStarts[ball + 1] = capStarts[ball] + count);
    this.caps = joinParts(caps.subarray(0, length), ranks);
    this.arcs = joinParts(this.arcs.subarray(0, ARC * this.arcCount), ranks);
    this.arcBalls = joinParts(this.arcBalls.subarray(0, 2 * this.arcCount), ranks);
    this.arcCount = this.arcBalls.length / 2;
  }

  /** Files the ball's caps by size. */
  #findCaps(ball: number): void {
    const balls = this.#balls, cells = this.#neighbours;
    const x = balls[4 * ball], y = balls[4 * ball + 1], z = balls[4 * ball + 2], radius = balls[4 * ball + 3];
    cells.select(x, y, z);
    const { items, begin, end } = cells;
    const found = this.#found = withRoom(this.#found, (end - begin) * CAP);
    const foundBalls = this.#foundBalls = withRoom(this.#foundBalls, end - begin);
    const next = this.#nextInClass = withRoom(this.#nextInClass, end - begin);
    const firstInClass = this.#firstInClass.fill(-1);
    let count = 0;
    for (let item = begin; item < end; item++) {
      const other = items[item], otherRadius = balls[4 * other + 3];
      const dx = balls[4 * other] - x, dy = balls[4 * other + 1] - y, dz = balls[4 * other + 2] - z;
      const squared = dx * dx + dy * dy + dz * dz;
      if (squared >= (radius + otherRadius) * (radius + otherRadius) || other === ball) continue;
      const distance = Math.sqrt(squared);
      const cosine = (squared + radius * radius - otherRadius * otherRadius) / (2 * distance * radius);
      found[CAP * count] = dx / distance;
      found[CAP * count + 1] = dy / distance;
      found[CAP * count + 2] = dz / distance;
      found[CAP * count + 3] = Math.max(-1, Math.min(1, cosine));
      foundBalls[count] = other;
      const sizeClass = Math.max(0, Math.min(SIZE_CLASSES - 1, (cosine + 1) * (SIZE_CLASSES / 2) | 0));
      next[count] = firstInClass[sizeClass];
      firstInClass[sizeClass] = count++;
    }
  }

  /** Appends the found caps that lie inside no earlier one, and returns their number. */
  #keepOuterCaps(first: number): number {
    const found = this.#found, most = this.#foundBalls.length;
    const caps = this.caps = withRoom(this.caps, (first + most) * CAP);
    const sines = this.#capSines = withRoom(this.#capSines, most);
    this.#capBalls = withRoom(this.#capBalls, most);
    let count = 0;
    for (let sizeClass = 0; sizeClass < SIZE_CLASSES; sizeClass++) {
      for (let cap = this.#firstInClass[sizeClass]; cap >= 0; cap = this.#nextInClass[cap]) {
        const x = found[CAP * cap], y = found[CAP * cap + 1], z = found[CAP * cap + 2], cosine = found[CAP * cap + 3];
        const sine = Math.sqrt(1 - cosine * cosine);
        let kept = 0, at = first * CAP;
        for (; kept < count; kept++, at += CAP) {
          // Inside, when the angle between the axes is less than the difference of the angular radii.
          const between = x * caps[at] + y * caps[at + 1] + z * caps[at + 2];
          if (between > cosine * caps[at + 3] + sine * sines[kept] + COVER_SLACK && caps[at + 3] < cosine) break;
        }
        if (kept < count) continue;
        caps[at] = x;
        caps[at + 1] = y;
        caps[at + 2] = z;
        caps[at + 3] = cosine;
        sines[count] = sine;
        this.#capBalls[count++] = this.#foundBalls[cap];
      }
    }
    return count;
  }

  /** Adds the parts of one cap's rim that the ball's other caps leave open. */
  #addArcs(ball: number, cap: number): void {
    const caps = this.caps, first = this.capStarts[ball], count = this.capStarts[ball + 1] - first;
    const own = CAP * (first + cap);
    const ax = caps[own], ay = caps[own + 1], az = caps[own + 2], cosine = caps[own + 3], sine = this.#capSines[cap];
    // The rim is cosine·a + sine·(u cos t + v sin t), with u, v, a orthonormal.
    const mostlyZ = Math.abs(az) > 0.7;
    const norm = 1 / Math.sqrt(ay * ay + (mostlyZ ? az * az : ax * ax));
    const ux = mostlyZ ? 0 : -ay * norm, uy = (mostlyZ ? -az : ax) * norm, uz = mostlyZ ? ay * norm : 0;
    const vx = ay * uz - az * uy, vy = az * ux - ax * uz, vz = ax * uy - ay * ux;

    const open = this.#open = withRoom(this.#open, 2 * count + 4);
    open[0] = 0;
    open[1] = TWO_PI;
    this.#openLength = 2;
    for (let other = 0, at = CAP * first; other < count; other++, at += CAP) {
      if (other === cap) continue;
      // The other cap covers the angles with alongU cos t + alongV sin t > threshold.
      const x = caps[at], y = caps[at + 1], z = caps[at + 2];
      const alongU = sine * (x * ux + y * uy + z * uz), alongV = sine * (x * vx + y * vy + z * vz);
      const threshold = caps[at + 3] + COVER_SLACK - cosine * (x * ax + y * ay + z * az);
      const amplitude = Math.sqrt(alongU * alongU + alongV * alongV);
      if (threshold >= amplitude) continue;
      if (threshold <= -amplitude) return;
      const middle = Math.atan2(alongV, alongU), half = Math.acos(threshold / amplitude);
      this.#close(middle - half, middle + half);
      if (middle < half) this.#close(middle - half + TWO_PI, middle + half + TWO_PI);
      if (this.#openLength === 0) return;
    }

    let length = this.#openLength;
    if (length > 2 && open[0] === 0 && open[length - 1] === TWO_PI) open[0] = open[length -= 2] - TWO_PI;
    const balls = this.#balls, radius = balls[4 * ball + 3], height = radius * cosine;
    const arcs = this.arcs = withRoom(this.arcs, (this.arcCount + length) * ARC);
    this.arcBalls = withRoom(this.arcBalls, 2 * (this.arcCount + length));
    for (let interval = 0; interval < length; interval += 2) {
      const half = (open[interval + 1] - open[interval]) / 2;
      const c = Math.cos(open[interval] + half), s = Math.sin(open[interval] + half);
      const at = ARC * this.arcCount;
      arcs[at] = balls[4 * ball] + height * ax;
      arcs[at + 1] = balls[4 * ball + 1] + height * ay;
      arcs[at + 2] = balls[4 * ball + 2] + height * az;
      arcs[at + 3] = c * ux + s * vx;
      arcs[at + 4] = c * uy + s * vy;
      arcs[at + 5] = c * uz + s * vz;
      arcs[at + 6] = c * vx - s * ux;
      arcs[at + 7] = c * vy - s * uy;
      arcs[at + 8] = c * vz - s * uz;
      arcs[at + 9] = radius * sine;
      arcs[at + 10] = Math.cos(half);
      arcs[at + 11] = Math.sin(half);
      this.arcBalls[2 * this.arcCount] = ball;
      this.arcBalls[2 * this.arcCount++ + 1] = this.#capBalls[cap];
    }
    this.exposed[ball] = this.exposed[this.#capBalls[cap]] = 1;
  }

  /** Takes the angles between `from` and `to` out of the open intervals. */
  #close(from: number, to: number): void {
    const open = this.#open, length = this.#openLength;
    let kept = 0;
    for (let at = 0; at < length; at += 2) {
      const start = open[at], end = open[at + 1];
      if (start < from && to < end) {
        // It falls inside this interval, so it touches no other.
        for (let later = length - 1; later > at; later--) open[later + 2] = open[later];
        open[at + 1] = from;
        open[at + 2] = to;
        this.#openLength += 2;
        return;
      }
      if (from <= start && end <= to) continue;
      open[kept++] = from <= start ? Math.max(start, to) : start;
      open[kept++] = from <= start ? end : Math.min(end, from);
    }
    this.#openLength = kept;
  }
}
