import { InputError } from "../../core/errors.ts";
import { gibibytes } from "../../core/text.ts";
import type { Device } from "../../native/device.ts";
import { Ranks } from "../../native/ranks.ts";

/** Of the rank that has most. */
export interface JobSize {
  unknowns: number;
  /** The other ranks' unknowns, which the preconditioner has too. */
  others?: number;
  points: number;
  states: number;
  spins: number;
  spinors?: boolean;
  /** How many k-points have real orbitals, and how many complex ones. */
  real: number;
  complex: number;
}

/** In bytes: for each entry of the orbitals being solved, each unknown of a k-point, and each point of a spin. */
const OF_WORK = 44, OF_OPERATORS = 110, OF_FIELDS = 420;
/** For each of the others, and for each of them at a k-point. */
const OF_OTHERS = 300, OF_OTHERS_OPERATORS = 30;

export function bytesFor({ unknowns, others = 0, points, states, spins, spinors, real, complex }: JobSize): number {
  const ofEntry = spinors
    ? 4 * (8 * (real + complex) + OF_WORK)
    : 8 * spins * (real + 2 * complex) + OF_WORK * (complex > 0 ? 2 : 1);
  const ofOperators = (OF_OPERATORS * unknowns + OF_OTHERS_OPERATORS * others) * (real + complex);
  return unknowns * states * ofEntry + ofOperators + OF_FIELDS * spins * points + OF_OTHERS * others;
}

/** All ranks call it together. `kpoints` are those of them all. */
export function checkMemory(device: Device, size: JobSize, kpoints: number = size.real + size.complex): void {
  const world = Ranks.world(), needed = world.max(bytesFor(size)), free = device.over(world).freeMemory();
  if (needed <= free) return;
  const each = world.count > 1 ? " on each rank" : "";
  throw new InputError(
    `${size.states} states at ${kpoints} k-points need ${gibibytes(needed)} of memory or more${each}, and ${
      gibibytes(free)
    } are free`,
    "Use fewer atoms or k-points, or a looser accuracy",
  );
}
