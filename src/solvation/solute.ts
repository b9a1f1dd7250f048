import type { Molecule } from "../atoms/molecule.ts";
import { COULOMB_KCAL } from "../atoms/units.ts";
import type { Job } from "../core/job.ts";
import type { Device } from "../native/device.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import type { SolverSettings } from "./boundary_system.ts";
import { Charges } from "./charges.ts";
import type { Medium } from "./medium.ts";
import type { MeshEnergy, SolvationResult, SolvationSettings } from "./solvation_result.ts";
import { type MeshSolution, solveOnMesh } from "./solve_mesh.ts";

/** Water freezes far above this, so a lower temperature is probably in °C. */
const COLD = 100;

/** A molecule in a medium, and its solutions on the meshes so far. */
export class Solute implements Disposable {
  readonly charges: Charges;
  readonly medium: Medium;
  readonly meshes: MeshEnergy[] = [];
  /** For each mesh, each charge's share of the energy. */
  readonly shares: Float64Array[] = [];
  readonly #device: Device;
  readonly #job: Job;
  #finest?: MeshSolution;
  #coulombEnergy?: number;

  constructor(molecule: Molecule, medium: Medium, device: Device, job: Job) {
    device.ranks.agree("molecules or media", molecule.positions, molecule.charges, molecule.radii, medium);
    this.charges = new Charges(molecule, device);
    this.medium = medium;
    this.#device = device;
    this.#job = job;
  }

  /** Returns why the solution is of no use, if it is not. */
  async solve(mesh: SurfaceMesh, settings: SolverSettings, scale?: number): Promise<string | undefined> {
    const solution = await solveOnMesh(
      mesh,
      this.charges,
      this.medium,
      settings,
      this.#device,
      this.#job,
      this.#finest,
    );
    const { energy, iterations, residual, reactionPotentials } = solution, vertices = mesh.positions.length / 3;
    this.#finest = solution;
    this.meshes.push({ scale, vertices, iterations, solvationEnergy: energy });
    this.shares.push(this.charges.values.map((charge, k) => COULOMB_KCAL / 2 * charge * reactionPotentials[k]));
    if (solution.converged && Number.isFinite(energy)) return undefined;
    return `GMRES did not converge: the residual is ${residual.toExponential(1)} after ${iterations} iterations on ` +
      `${vertices} vertices. Allow more iterations, or use another mesh`;
  }

  async coulombEnergy(): Promise<number> {
    const sum = (): Promise<number> => this.charges.coulombEnergy(this.#device, this.medium.epsIn, this.#job);
    return this.#coulombEnergy ??= await this.#job.phase("energy", "Coulomb energy", sum);
  }

  /** `shares` are those of the finest mesh, or extrapolated from it. */
  async result(
    shares: Float64Array,
    errorEstimate: number | null,
    converged: boolean,
    choices: Pick<SolvationSettings, "probe" | "cavities" | "tolerance">,
  ): Promise<SolvationResult> {
    const { mesh, values, area, iterations, residual } = this.#finest!, { molecule, atoms } = this.charges;
    const { kappa: _, ...medium } = this.medium, atomEnergies = new Float64Array(molecule.charges.length);
    atoms.forEach((atom, k) => atomEnergies[atom] = shares[k]);
    const inKcal = (array: Float64Array): Float64Array => array.map((value) => COULOMB_KCAL * value);
    return {
      solvationEnergy: shares.reduce((sum, share) => sum + share, 0),
      errorEstimate,
      coulombEnergy: await this.coulombEnergy(),
      surfaceArea: area,
      atoms: molecule.charges.length,
      netCharge: Math.round(1e9 * this.charges.values.reduce((sum, charge) => sum + charge, 0)) / 1e9 + 0,
      vertices: mesh.positions.length / 3,
      iterations,
      residual,
      converged,
      meshes: this.meshes,
      settings: { ...medium, ...choices },
      atomEnergies,
      surface: { mesh, potential: inKcal(values.potential), normalDerivative: inKcal(values.normalDerivative) },
      notes: this.#notes(),
      seconds: this.#job.seconds(),
    };
  }

  [Symbol.dispose](): void {
    this.charges[Symbol.dispose]();
  }

  #notes(): string[] {
    const notes: string[] = [], pair = this.charges.findCoinciding(), { temperature } = this.medium;
    if (this.charges.values.length === 0) notes.push("No atom has a charge.");
    if (temperature < COLD) notes.push(`The temperature is ${temperature} K, not °C.`);
    if (pair) {
      notes.push(
        `Atoms ${pair[0] + 1} and ${pair[1] + 1} are at the same place. Both charges count, so check that no atom is ` +
          "listed twice. The Coulomb energy leaves out all such pairs.",
      );
    }
    return notes;
  }
}
