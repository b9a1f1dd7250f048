// The uniform gas that the atoms stand for.

import { symbolOf } from "../../atoms/periodic_table.ts";
import { elementsOf } from "../../atoms/structure.ts";
import { InputError } from "../../core/errors.ts";
import { determinant } from "../../linalg/matrix3.ts";
import type { System } from "../system.ts";
import { bulkDensity, isSimpleMetal, typicalDensity } from "./metals.ts";
import type { OrbitalFreeSettings } from "./options.ts";

export interface Gas {
  /** For the preconditioner. */
  density: number;
  hasVacuum: boolean;
  /** The kernel's ρ₀, and whether that is the cell's mean density. */
  reference?: number;
  followsVolume: boolean;
  notes: string[];
}

/** A cell with less than this share of the bulk's density has a vacuum in it. */
const FILLED = 0.55;
/** In 1/bohr³: the gas of the preconditioner, beside bare nuclei. */
const OUTER_DENSITY = 0.01;

export function gasOf(
  atoms: Pick<System, "structure" | "species" | "electrons">,
  { kinetic, referenceDensity, allElectron }: OrbitalFreeSettings,
): Gas {
  const { structure, species, electrons } = atoms, isCrystal = structure.periodic.every(Boolean), notes: string[] = [];
  const bulk = allElectron ? undefined : bulkDensity(atoms), mean = electrons / Math.abs(determinant(structure.cell));
  const typical = bulk ?? (allElectron ? OUTER_DENSITY : Math.max(...[...species.values()].map(typicalDensity)));
  const hasVacuum = !isCrystal || mean < FILLED * typical, hasKernel = kinetic !== "tfvw";
  const isMean = isCrystal && !(hasVacuum && bulk), reference = referenceDensity ?? (isMean ? mean : bulk);
  if (hasKernel && reference === undefined) {
    throw new InputError(
      `the kernel of ${kinetic} needs a reference density, and that of these atoms' bulk is not known`,
      "Give the reference density, or choose the kinetic functional tfvw",
    );
  }
  const others = elementsOf(structure).filter((element) => !isSimpleMetal(element)).map(symbolOf);
  if (others.length > 0 || allElectron) {
    notes.push(
      `Orbital-free DFT describes the nearly free electrons of simple metals, not ${
        allElectron ? "the cores of atoms" : others.join(", ")
      }. The result stands for the model, and can be far from that of Kohn and Sham.`,
    );
  }
  if (hasKernel && referenceDensity === undefined && hasVacuum) {
    notes.push(
      `The kernel's reference density is ${isMean ? "the mean of a cell that is partly empty" : "the bulk metal's"}, ` +
        `${reference!.toPrecision(4)}/bohr³. The result stands for it, and compares only with others for the same.`,
    );
  }
  const density = hasVacuum ? typical : Math.min(mean, allElectron ? OUTER_DENSITY : Infinity);
  return { density, reference, followsVolume: isMean && referenceDensity === undefined, hasVacuum, notes };
}
