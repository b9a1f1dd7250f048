// What the blocks and prints of an APBS file mean without a grid.
//
// A tabi block's energy is the solvation energy. A grid block's is solvation + Coulomb + the energy of each charge in
// its own field, which is of order q²/(pdie h) at spacing h. A sum of blocks has a limit only if Σ ±q²/pdie is zero.
// Focusing changes nothing: APBS adds the atoms outside the fine grid from the coarse one.

import type { Molecule } from "../atoms/molecule.ts";
import { InputError } from "../core/errors.ts";
import type { ElecBlock } from "../formats/apbs_elec.ts";
import type { PrintStatement } from "../formats/apbs_input.ts";
import { checkPhysics, type Physics, tuningNote } from "./foreign_input.ts";

/** A molecule in a medium. Blocks with the same physics share one. */
export interface System {
  /** As it was read. */
  molecule: Molecule;
  /** The same charges, with the radii that make the boundary. */
  solute: Molecule;
  physics: Physics;
  /** In Å: the ions' radius, where they are kept that far from the atoms. */
  exclusion: number;
}

export interface EnergySum {
  /** The factor of each system's solvation energy. None is zero. */
  solvation: Map<System, number>;
  /** The factor of each molecule's Coulomb energy in vacuum. */
  coulomb: Map<Molecule, number>;
}

/** Relative: what is left of terms that cancel. */
const ROUNDING = 1e-10;
/** Relative: concentrations are written with few digits. */
const NEUTRAL = 1e-4;

/** Whether there is no boundary, so that Coulomb's law is the solution. */
export function isUniform({ physics }: System): boolean {
  return physics.epsIn === physics.epsOut && physics.salt === 0;
}

/** The system of each block. */
export function systemsOf(blocks: ElecBlock[], molecules: Molecule[]): System[] {
  const known = new Map<string, System>();
  const systems = blocks.map((block) => {
    const molecule = molecules[block.mol - 1], { pdie, sdie, temp, srad } = block, salt = ionicStrength(block);
    const physics = checkPhysics({ epsIn: pdie, epsOut: sdie, salt, temperature: temp, probe: srad }, block.location);
    // With one dielectric, the only boundary is that of the ions: the atoms' spheres, grown by the ions' radius.
    const ionsOnly = block.type !== "tabi" && pdie === sdie && salt > 0, exclusion = ionsOnly ? ionRadius(block) : 0;
    if (ionsOnly) physics.probe = 0;
    const key = JSON.stringify([molecules.indexOf(molecule), physics, exclusion]);
    if (!known.has(key)) known.set(key, { molecule, solute: grown(molecule, exclusion), physics, exclusion });
    return known.get(key)!;
  });
  blocks.forEach(({ type, focused, location }, k) => {
    if (type !== "mg-manual" || !focused || systems[k] === systems[k - 1]) return;
    const cause = "bcfl focus takes boundary values from the block before, which is missing or has other physics";
    throw new InputError(cause, "Give both the same molecule and medium, or write bcfl mdh", location);
  });
  return systems;
}

function grown(molecule: Molecule, by: number): Molecule {
  return by === 0 ? molecule : { ...molecule, radii: molecule.radii.map((radius) => radius > 0 ? radius + by : 0) };
}

/** ½ Σ c q², in mol/L. */
function ionicStrength({ ions, location }: ElecBlock): number {
  const net = ions.reduce((sum, { charge, conc }) => sum + conc * charge, 0);
  const strength = ions.reduce((sum, { charge, conc }) => sum + conc * charge ** 2 / 2, 0);
  if (Math.abs(net) <= NEUTRAL * strength) return strength;
  const cause = `the ions of this block are not neutral: conc times charge adds up to ${Number(net.toPrecision(4))}`;
  throw new InputError(cause, "List the counter-ions too", location);
}

function ionRadius({ ions }: ElecBlock): number {
  return Math.max(0, ...ions.map(({ radius }) => radius));
}

/** Nothing if the grid's self-energy does not cancel. */
export function sumOf({ terms }: PrintStatement, blocks: ElecBlock[], systems: System[]): EnergySum | undefined {
  const solvation = new Map<System, number>(), coulomb = new Map<Molecule, number>();
  let self = 0, selfSize = 0;
  for (const { sign, block } of terms) {
    const system = systems[block], { molecule, physics: { epsIn } } = system;
    if (!isUniform(system)) addTo(solvation, system, sign);
    if (blocks[block].type === "tabi") continue;
    addTo(coulomb, molecule, sign / epsIn);
    const squares = molecule.charges.reduce((sum, charge) => sum + charge ** 2, 0) / epsIn;
    self += sign * squares;
    selfSize += squares;
  }
  return Math.abs(self) <= ROUNDING * selfSize ? { solvation, coulomb } : undefined;
}

export function addTo<Key>(factors: Map<Key, number>, key: Key, factor: number): void {
  const sum = (factors.get(key) ?? 0) + factor;
  if (Math.abs(sum) <= ROUNDING * Math.abs(factor)) factors.delete(key);
  else factors.set(key, sum);
}

/** Where our model, or what we give of it, is not APBS's. */
export function notesOnBlocks(blocks: ElecBlock[]): string[] {
  const notes = tuningNote([...new Set(blocks.flatMap(({ tuning }) => tuning))]);
  const note = (applies: (block: ElecBlock) => boolean, text: (block: ElecBlock) => string): void => {
    notes.push(...new Set(blocks.filter(applies).map(text)));
  };
  note(
    (block) => block.type !== "tabi" && block.pdie !== block.sdie && ionicStrength(block) > 0 && ionRadius(block) > 0,
    (block) =>
      `There is no ion-exclusion layer: ions reach the dielectric surface, where APBS keeps them ${
        ionRadius(block)
      } Å from the atoms. The salt screens more here.`,
  );
  note(
    (block) => block.type === "tabi" && ionicStrength(block) > 0,
    (block) =>
      `The ionic strength is ${
        Number(ionicStrength(block).toPrecision(6))
      } mol/L, as the ions say. APBS solves a tabi ` +
      "block at twice that; double each conc to compare.",
  );
  note(
    ({ type, mol }) => type === "tabi" && mol > 1,
    () => "Each tabi block uses the mol that it names, where APBS always takes the first.",
  );
  note(({ forces }) => forces, () => "calcforce is not honoured: Pafnuty computes no forces.");
  note(
    ({ tuning }) => tuning.includes("async"),
    () => "async is not honoured: each energy is that of the whole molecule, so do not add those of several runs.",
  );
  return notes;
}
