// From a structure and the settings to all of a run but its mesh.

import { InputError } from "../core/errors.ts";
import type { Vector3 } from "../linalg/matrix3.ts";
import type { Device } from "../native/device.ts";
import { Ranks } from "../native/ranks.ts";
import { startingMoments, startingVectors } from "./atomic_density.ts";
import { identityOf } from "./checkpoint.ts";
import type { Identity } from "./checkpoint_bytes.ts";
import { OF_STATES } from "./discretisation.ts";
import { checkFieldOptions } from "./fields.ts";
import type { Structure } from "./inputs.ts";
import type { Ions } from "./ions.ts";
import { checkMemory } from "./kohn_sham/memory.ts";
import type { Problem } from "./kohn_sham/model.ts";
import { SPARE } from "./spare_states.ts";
import type { DftSettings } from "./options.ts";
import { samplingOf } from "./sampling.ts";
import { ionicCharge } from "./system.ts";

/** No mesh has fewer unknowns for each state. */
const LEAST_UNKNOWNS = 100;

/** The symmetry that it uses holds with the moments along each of `sharedAxes` too. */
export function problemOf(
  device: Device,
  given: Structure,
  settings: DftSettings,
  ions: Ions,
  sharedAxes: Vector3[] = [],
): { problem: Problem; notes: string[]; identity: Identity } {
  const { species, functional } = ions,
    notes = [...ions.notes],
    { spin, soc = false } = settings;
  const electrons = ionicCharge({ structure: given, species }) - settings.charge;
  const moments = spin === "collinear"
    ? startingMoments(given, species, electrons)
    : spin === "noncollinear"
    ? startingVectors(given, species, electrons, settings.spinAxis)
    : undefined;
  // Spinors that start without moments keep the symmetry of time reversal, and so never get any.
  const spins = spin === "collinear" ? 2 : moments?.some((moment) => moment !== 0) ? 4 : 1,
    spinors = soc || spin === "noncollinear";
  const structure = { ...given, moments }, moment = spins === 2 ? Math.abs(moments!.reduce((a, b) => a + b)) : 0;
  if (!(electrons > 0)) throw new InputError(`the charge ${settings.charge} leaves no electron`, "Give a smaller one");
  const filled = Math.ceil(1.05 * Math.min(electrons, (electrons + moment) / 2));
  const states = Math.max((settings.states ?? 0) + SPARE, (spinors ? 2 : 1) * (filled + 1 + SPARE));
  checkMemory(device, {
    unknowns: LEAST_UNKNOWNS * states / Ranks.world().count,
    points: 0,
    states,
    spins,
    spinors,
    real: 1,
    complex: 0,
  });
  if (spins === 1 && electrons % 2 === 1 && !structure.periodic.includes(true)) {
    const way = settings.method === "green" ? ", which the method fe has," : "";
    notes.push(
      `The number of electrons is odd. The result stands for equal spins, and ${
        soc ? "noncollinear" : "collinear"
      } spin${way} gives a lower energy.`,
    );
  }
  const turned = sharedAxes.map((axis) => ({ ...given, moments: startingVectors(given, species, electrons, axis) }));
  const sampling = samplingOf(
    structure,
    { counts: settings.kpoints, shift: settings.kshift },
    settings.symmetry,
    turned,
  );
  const { temperature, eigensolver, splitting = false, fields } = settings;
  const shown = fields ? checkFieldOptions(fields, { spins, spinors }, sampling.points.length) : 0;
  return {
    problem: {
      device,
      structure,
      species,
      electrons,
      spins,
      spinors,
      soc,
      functional,
      sampling,
      states: Math.max(states, shown + SPARE),
      neglected: OF_STATES * settings.accuracy * given.atomicNumbers.length,
      temperature,
      eigensolver,
      splitting,
      layout: settings.layout,
      haloBits: settings.haloBits,
    },
    notes,
    identity: identityOf(given, ions, settings),
  };
}
