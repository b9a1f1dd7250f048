import { locateAtom, type Molecule } from "../atoms/molecule.ts";
import { COULOMB_KCAL } from "../atoms/units.ts";
import { InputError } from "../core/errors.ts";
import type { Job } from "../core/job.ts";
import type { Device } from "../native/device.ts";
import { planSumOver } from "../summation/sum_plan.ts";
import { Tree } from "../summation/tree.ts";

const LEAF_SIZE = 64;
/** The Coulomb energy enters differences, where its bonded terms cancel. */
const COULOMB_TOLERANCE = 1e-9;

/** The atoms of a molecule that carry charge, and their tree. */
export class Charges implements Disposable {
  readonly molecule: Molecule;
  /** The number of each charge's atom. */
  readonly atoms: number[];
  readonly positions: Float64Array;
  readonly values: Float64Array;
  readonly tree: Tree;

  constructor(molecule: Molecule, device: Device) {
    this.molecule = molecule;
    this.atoms = [...molecule.charges.keys()].filter((atom) => molecule.charges[atom] !== 0);
    this.values = Float64Array.from(this.atoms, (atom) => molecule.charges[atom]);
    this.positions = new Float64Array(3 * this.atoms.length)
      .map((_, at) => molecule.positions[3 * this.atoms[Math.floor(at / 3)] + at % 3]);
    this.tree = Tree.of(device, this.positions, LEAF_SIZE);
  }

  /** ½ Σ q_i q_j / (ε r_ij) in kcal/mol, over the pairs that do not coincide. */
  async coulombEnergy({ options, ranks }: Device, dielectric: number, { signal }: Job): Promise<number> {
    using plan = await planSumOver(ranks, this.positions, { tolerance: COULOMB_TOLERANCE, device: options, signal });
    return this.energyIn((await plan.apply({ charges: this.values }, { signal })).potentials) / dielectric;
  }

  /** ½ Σ q φ in kcal/mol, for potentials in e/Å. */
  energyIn(potentials: Float64Array): number {
    return COULOMB_KCAL / 2 * this.values.reduce((sum, charge, k) => sum + charge * potentials[k], 0);
  }

  /** The atoms of two charges at the same place, if there are any. */
  findCoinciding(): [number, number] | undefined {
    const p = this.positions, order = new Uint32Array(this.atoms.length).map((_, k) => k);
    const compare = (a: number, b: number): number =>
      p[3 * a] - p[3 * b] || p[3 * a + 1] - p[3 * b + 1] || p[3 * a + 2] - p[3 * b + 2];
    const at = order.sort(compare).findIndex((k, at) => at > 0 && compare(order[at - 1], k) === 0);
    return at < 0 ? undefined : [this.atoms[order[at - 1]], this.atoms[order[at]]];
  }

  /** An error about one charge. */
  fault(charge: number, cause: string, remedy: string): InputError {
    const atom = this.atoms[charge];
    return new InputError(`the charge of atom ${atom + 1} ${cause}`, remedy, locateAtom(this.molecule, atom));
  }

  [Symbol.dispose](): void {
    this.tree[Symbol.dispose]();
  }
}
