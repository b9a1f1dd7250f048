// A result in the layouts that scripts written for TABI-PB parse. Energies are in kJ/mol, potentials in kJ/mol/e.

import { KJ_PER_KCAL } from "../atoms/units.ts";
import type { SolvationResult } from "../solvation/solvation_result.ts";
import { scientific } from "./text_output.ts";
import type { TabiInput } from "./tabi_input.ts";
import { formatVtk } from "./vtk.ts";

const PHASES = ["surface", "setup", "solve", "energy"];

export function formatTabiSummary(result: SolvationResult): string[] {
  const { solvationEnergy, coulombEnergy, errorEstimate, surface } = result;
  const inKj = (kcal: number): string => (KJ_PER_KCAL * kcal).toFixed(6);
  const extremes = (values: Float64Array): string => `min: ${inKj(least(values))}, max: ${inKj(greatest(values))}`;
  return [
    `Surface area of triangulated mesh is ${Number(result.surfaceArea.toPrecision(6))}. `,
    `GMRES completed. ${result.iterations} iterations, ${scientific(result.residual, 6)} residual.`,
    "",
    "*** OUTPUT FOR TABI-PB RUN ***",
    "",
    `    Solvation energy = ${inKj(solvationEnergy)} kJ/mol`,
    `         Free energy = ${inKj(solvationEnergy + coulombEnergy)} kJ/mol`,
    ...errorEstimate === null ? [] : [`      Error estimate = ${inKj(errorEstimate)} kJ/mol`],
    "",
    "The max and min potential and normal derivatives on vertices:",
    `        Potential ${extremes(surface.potential)}`,
    `Normal derivative ${extremes(surface.normalDerivative)}`,
  ];
}

export function formatTabiTimers({ seconds }: SolvationResult): string[] {
  const row = (label: string, time = 0): string => `${label.padEnd(35, ".")}:${time.toFixed(5).padStart(13)}`;
  return [
    row("|...Total TABIPB time (s)", seconds.total),
    ...PHASES.map((phase) => row(`|   |...${phase}`, seconds[phase])),
  ];
}

/** The one row of PREFIX.csv, and that of headers.csv. The settings repeat the input file's. */
export function formatTabiCsv(
  { physics, tuning }: TabiInput,
  result: SolvationResult,
): { row: string; header: string } {
  const { potential, normalDerivative } = result.surface;
  const real = (value?: number): string => value === undefined ? "nan" : scientific(value, 12);
  const inKj = (kcal: number): string => real(KJ_PER_KCAL * kcal);
  const columns = {
    num_atoms: result.atoms,
    mesh: 0,
    mesh_density: real(tuning.sdens ?? tuning.den),
    mesh_probe_radius: real(physics.srad),
    tree_degree: tuning.tree_degree ?? "nan",
    tree_theta: real(tuning.tree_theta),
    tree_max_per_leaf: tuning.tree_max_per_leaf ?? "nan",
    precondition: tuning.precondition ?? 0,
    num_elements: result.vertices,
    surface_area: real(result.surfaceArea),
    num_iterations: result.iterations,
    residual: real(result.residual),
    solvation_energy: inKj(result.solvationEnergy),
    coulombic_energy: inKj(result.coulombEnergy),
    free_energy: inKj(result.solvationEnergy + result.coulombEnergy),
    potential_min: inKj(least(potential)),
    potential_max: inKj(greatest(potential)),
    potential_normal_min: inKj(least(normalDerivative)),
    potential_normal_max: inKj(greatest(normalDerivative)),
    "TABIPB Total time": result.seconds.total.toFixed(6),
    ...Object.fromEntries(PHASES.map((phase) => [`${phase} time`, (result.seconds[phase] ?? 0).toFixed(6)])),
  };
  const line = (cells: (string | number)[]): string => `${cells.join(", ")}, \n`;
  return { row: line(Object.values(columns)), header: line(Object.keys(columns)) };
}

export function formatTabiVtk({ surface }: SolvationResult): ReturnType<typeof formatVtk> {
  const inKj = (values: Float64Array): Float64Array => values.map((value) => KJ_PER_KCAL * value);
  return formatVtk(surface.mesh, [
    { name: "Potential", unit: "kJ/mol/e", values: inKj(surface.potential) },
    { name: "NormalPotential", unit: "kJ/mol/e/A", values: inKj(surface.normalDerivative) },
  ]);
}

function least(values: Float64Array): number {
  return values.reduce((a, b) => Math.min(a, b));
}

function greatest(values: Float64Array): number {
  return values.reduce((a, b) => Math.max(a, b));
}
