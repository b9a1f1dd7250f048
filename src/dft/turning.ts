// Spin-orbit coupling turns all moments together, so weakly that a linear mixer stalls: its long steps change their
// lengths. Once it has, a new one works at a fixed direction. Whenever only the torque is left, the moments turn along
// it, by a step of Barzilai and Borwein's. Without a stall they stay on an axis of symmetry, even a hard one.

import { addTo } from "../core/arrays.ts";
import { solveHermitian } from "../linalg/dense.ts";
import {
  AXES,
  cross,
  dot,
  IDENTITY,
  type Matrix3,
  norm,
  plus,
  product,
  scaled,
  transpose,
  type Vector3,
} from "../linalg/matrix3.ts";
import { magnetisationOf, noncollinearDensity } from "./spin_fields.ts";
import { type AtomsAndPoints, spinsOf, totalOf } from "./system.ts";

/** The next input from one and its residual. `isShifted` tells that the map has changed a little since the last. */
export type LinearStep = (input: Float64Array, residual: Float64Array, isShifted: boolean) => Float64Array;

/** A mixer has stalled if so many steps have not halved the residual's square. */
const PATIENCE = 5;
/** In radians. */
const FIRST_TURN = 0.15, MOST_TURN = 0.4;
/** A torque is all that is left if the rest has this share of its square, and it has changed by this share in a step. */
const REST = 0.5, STEADY = 0.3;
/** About an axis with less than this share of ∫ m², they are near one line. A turn about that is the mixer's own. */
const LEAST_INERTIA = 0.05;

export function withTurning(system: AtomsAndPoints, newMixer: () => LinearStep): LinearStep {
  const { grid } = system, sizes: number[] = [];
  let step = newMixer(), isHeld = false;
  const turned = (field: Float64Array, matrix: Matrix3, ofCharge = 1): Float64Array => {
    const m = magnetisationOf(system, field), total = totalOf(system, field);
    const rows = matrix.map((row) =>
      m.reduce((sum, part, k) => addTo(sum, part, row[k]), new Float64Array(grid.count))
    );
    return noncollinearDensity(ofCharge ? total : total.fill(0), rows);
  };
  // From the mixer's frame to space.
  let frame = IDENTITY,
    before: Vector3 = [0, 0, 0],
    last: { torque: Vector3; turn: Vector3 } | undefined,
    hasTurned = false;
  return (input, residual, isShifted) => {
    const m = magnetisationOf(system, input), change = magnetisationOf(system, residual);
    const overlaps = m.map((a) => m.map((b) => grid.integral(a, b))),
      trace = AXES.reduce((sum, k) => sum + overlaps[k][k], 0);
    const { values, vectors } = solveHermitian(3, Float64Array.from(overlaps.flat()))!;
    const moment = AXES.map((k) =>
      grid.integral(m[(k + 1) % 3], change[(k + 2) % 3]) - grid.integral(m[(k + 2) % 3], change[(k + 1) % 3])
    );
    // The angle by which the output has turned from the input.
    const torque = values.reduce<Vector3>((sum, value, k) => {
      const axis = AXES.map((row) => vectors[3 * row + k]), inertia = trace - value;
      return inertia > LEAST_INERTIA * trace ? plus(sum, axis, dot(axis, moment) / inertia) : sum;
    }, [0, 0, 0]);
    const generator = transpose(IDENTITY.map((unit) => cross(torque, unit)));
    const rest = addTo(residual.slice(), turned(input, generator, 0), -1), back = transpose(frame);
    const square = 4 * spinsOf(system, rest).reduce((sum, part) => sum + grid.integral(part, part), 0);
    if (!isHeld) {
      const size = square + dot(torque, moment), isSlow = size > Math.min(...sizes.slice(0, 1 - PATIENCE)) / 2;
      sizes.push(size);
      if (!isSlow || square > dot(torque, moment)) return step(input, residual, isShifted);
      isHeld = true, step = newMixer();
    }
    const next = step(turned(input, back), turned(rest, back), isShifted || hasTurned);
    hasTurned = square < REST * dot(torque, moment) && norm(plus(torque, before, -1)) < STEADY * norm(torque);
    before = torque;
    if (hasTurned) {
      const curvature = last && dot(last.turn, plus(last.torque, torque, -1)) / dot(last.turn, last.turn);
      const angle = curvature === undefined ? FIRST_TURN : Math.min(MOST_TURN, norm(torque) / Math.max(curvature, 0));
      last = { torque, turn: scaled(torque, angle / norm(torque)) };
      frame = product(rotationBy(last.turn), frame);
    }
    return turned(next, frame);
  };
}

/** About the vector, by its length. */
function rotationBy(turn: Vector3): Matrix3 {
  const angle = norm(turn), axis = scaled(turn, 1 / angle);
  return transpose(IDENTITY.map((unit) => {
    const across = cross(axis, unit);
    return plus(plus(unit, across, Math.sin(angle)), cross(axis, across), 1 - Math.cos(angle));
  }));
}
