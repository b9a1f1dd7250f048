// The files that the blocks of an APBS file ask for. Potentials are in kT/e.

import type { Molecule } from "../atoms/molecule.ts";
import { COULOMB_KCAL, GAS_CONSTANT_KCAL } from "../atoms/units.ts";
import { InputError, type InputLocation } from "../core/errors.ts";
import type { ElecBlock, Triple } from "../formats/apbs_elec.ts";
import { gzip } from "../formats/gzip.ts";
import { formatOpenDx } from "../formats/opendx.ts";
import { scientific } from "../formats/text_output.ts";
import { formatTabiVtk } from "../formats/tabi_output.ts";
import { type PotentialOptions, solvationPotential } from "../solvation/potential.ts";
import type { SolvationResult } from "../solvation/solvation_result.ts";
import { type Grid, GridPoints } from "../summation/grid.ts";
import { planSum } from "../summation/sum_plan.ts";
import type { System } from "./apbs_model.ts";
import type { Content } from "./files.ts";
import { located } from "./foreign_input.ts";

export interface PlannedFile {
  file: string;
  /** An index into the blocks. */
  block: number;
  kind: "dx" | "gz" | "atoms" | "vtk";
  grid?: Grid;
}

const WRITES = new Map<string, [kind: PlannedFile["kind"], extension: string]>([
  ["pot dx", ["dx", "dx"]],
  ["pot gz", ["gz", "dx.gz"]],
  ["atompot flat", ["atoms", "txt"]],
]);
export const WHAT_IS_WRITTEN = { dx: "potential", gz: "potential", atoms: "atom potentials", vtk: "surface potential" };
const COULOMB_TOLERANCE = 1e-7;

/** `suffix` follows each stem. Of two statements with one file name the later holds, as in APBS. */
export function planFiles(
  blocks: ElecBlock[],
  molecules: Molecule[],
  suffix: string,
): { files: PlannedFile[]; notes: string[] } {
  const files = new Map<string, PlannedFile>(), notes = new Set<string>();
  const plan = (planned: PlannedFile): void => {
    if (files.has(planned.file)) notes.add(`Several blocks write ${planned.file}, and it holds the last of them.`);
    files.set(planned.file, planned);
  };
  blocks.forEach((elec, block) => {
    if (elec.type === "tabi" && elec.vtk) plan({ file: "output.vtk", block, kind: "vtk" });
    for (const { type, format, stem, location } of elec.writes) {
      const [kind, extension] = WRITES.get(`${type} ${format}`) ?? [];
      if (kind === undefined) {
        notes.add(
          `Line ${location.line}: write ${type} ${format} is skipped. Pafnuty writes ${[...WRITES.keys()].join(", ")}.`,
        );
        continue;
      }
      if (kind === "atoms") {
        notes.add("atompot leaves out each atom's own field, which APBS includes: compare differences between blocks.");
      } else if (elec.type === "mg-para") {
        notes.add("An mg-para block gives one map of dime points over fglen, not one for each process.");
      }
      const grid = kind === "atoms" ? undefined : gridOf(elec, molecules, location);
      plan({ file: `${stem}${suffix}.${extension}`, block, kind, grid });
    }
  });
  return { files: [...files.values()], notes: [...notes] };
}

function gridOf({ grid: given }: ElecBlock, molecules: Molecule[], location: InputLocation): Grid {
  if (!given.counts || given.centre === undefined || !(given.spacing ?? given.lengths)) {
    const remedy = "Give dime, and either gcent with grid or glen, or fgcent with fglen";
    throw new InputError("the block has no grid on which to write the potential", remedy, location);
  }
  const counts = given.counts.map(multigridCount) as Triple;
  const spacing = given.spacing ?? given.lengths!.map((length, axis) => length / (counts[axis] - 1)) as Triple;
  const centre = typeof given.centre === "number" ? centreOf(molecules[given.centre - 1]) : given.centre;
  const origin = centre.map((middle, axis) => middle - spacing[axis] * (counts[axis] - 1) / 2) as Triple;
  located(location, () => new GridPoints({ origin, spacing, counts }));
  return { origin, spacing, counts };
}

/** Above 65 points APBS rounds down to 32 n + 1. */
function multigridCount(count: number): number {
  return count <= 65 ? count : count - (count - 1) % 32;
}

/** The middle of the box around the atoms' centres. */
function centreOf({ positions }: Molecule): number[] {
  return [0, 1, 2].map((axis) => {
    const along = positions.filter((_, at) => at % 3 === axis);
    return (along.reduce((a, b) => Math.min(a, b)) + along.reduce((a, b) => Math.max(a, b))) / 2;
  });
}

/** A uniform medium needs no `solution`, except for the surface. */
export async function contentOf(
  { kind, grid }: PlannedFile,
  { solute, physics }: System,
  solution: SolvationResult | undefined,
  options: PotentialOptions,
): Promise<Content> {
  if (kind === "vtk") return formatTabiVtk(solution!);
  const targets = grid ?? solute.positions;
  const potentials = solution
    ? await solvationPotential(solute, solution, targets, options)
    : await coulombPotential(solute, physics.epsIn, targets, options);
  const values = potentials.map((kcal) => kcal / (GAS_CONSTANT_KCAL * physics.temperature));
  if (grid === undefined) {
    const header = "# Data from Pafnuty\n# \n# ATOM POTENTIALS (kT/e)\n# \n";
    return [header, ...Array.from(values, (value) => `${scientific(value, 6)}\n`)];
  }
  const map = formatOpenDx(grid, values, "POTENTIAL (kT/e)");
  return kind === "gz" ? gzip(map) : map;
}

/** In kcal/mol/e. */
async function coulombPotential(
  { positions, charges }: Molecule,
  dielectric: number,
  targets: Float64Array | Grid,
  { signal, device }: PotentialOptions,
): Promise<Float64Array> {
  using plan = await planSum(positions, { targets, tolerance: COULOMB_TOLERANCE, signal, device });
  const strengths = { charges: charges.map((charge) => COULOMB_KCAL * charge / dielectric) };
  return (await plan.apply(strengths, { signal })).potentials;
}
