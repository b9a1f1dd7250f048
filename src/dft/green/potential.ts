// All of the Hamiltonian but the kinetic energy: a local potential, and the pseudopotentials' projectors.

import { reachOf } from "../../atoms/radial_function.ts";
import { RadialLookup } from "../../atoms/radial_lookup.ts";
import { MAX_HARMONIC, realHarmonics } from "../../linalg/harmonics.ts";
import { vectorAt } from "../../linalg/matrix3.ts";
import type { NativeOperator } from "../../linalg/operator.ts";
import { Block } from "../../native/block.ts";
import { type AtomProjectors, Projectors } from "../projectors.ts";
import type { AtomsAndPoints } from "../system.ts";
import type { CellMesh } from "./cell_mesh.ts";

/** A projector ends at this share of its peak. */
const TAIL = 1e-8;

export class Potential implements Disposable {
  readonly local: Block;
  readonly #nonlocal?: NativeOperator;

  constructor(system: AtomsAndPoints<CellMesh>) {
    const { device, grid } = system, atoms = projectorsOf(system);
    this.local = new Block(device, grid.count);
    const others = grid.ranks.gather(Int32Array.from(atoms, ({ atom }) => atom));
    if (atoms.length === 0) return;
    using projectors = new Projectors(device, grid.count, atoms);
    const places = new Map(atoms.map(({ atom }, k) => [atom, k]));
    const common = others.map((all, rank) =>
      rank === grid.ranks.index ? [] : [...all].flatMap((atom) => places.get(atom) ?? [])
    );
    if (common.flat().length > 0) projectors.share(grid.ranks, common);
    this.#nonlocal = projectors.operator([0, 0, 0]);
  }

  /** V x, plus `kinetic` if that is given. */
  times(x: Block, kinetic?: Block): Block {
    const y = x.similar();
    y.scaleRows(this.local, x);
    this.#nonlocal?.update(x, y, { alpha: 1, gamma: 1 });
    if (kinetic) y.mix([y, kinetic], [1, 1]);
    return y;
  }

  [Symbol.dispose](): void {
    this.local[Symbol.dispose]();
    this.#nonlocal?.[Symbol.dispose]();
  }
}

/** Of the atoms that reach this rank's cells. */
function projectorsOf({ structure, species, grid }: AtomsAndPoints<CellMesh>): (AtomProjectors & { atom: number })[] {
  const lookups = new Map([...species].map(([element, { projectors }]) => [
    element,
    projectors.map(({ radial }) => new RadialLookup((r) => radial.value(r), reachOf(radial, TAIL))),
  ]));
  const harmonics = new Float64Array((MAX_HARMONIC + 1) ** 2);
  return Array.from(structure.atomicNumbers).flatMap((element, atom) => {
    const { projectors } = species.get(element)!,
      radials = lookups.get(element)!,
      rows: number[] = [],
      values: number[] = [];
    if (projectors.length === 0) return [];
    const highest = Math.max(...projectors.map(({ l }) => l)), reach = Math.max(...radials.map(({ reach }) => reach));
    grid.forPointsNear(vectorAt(structure.positions, atom), reach, ({ count, indices, x, y, z, r }) => {
      for (let k = 0; k < count; k++) {
        realHarmonics(highest, x[k] / r[k], y[k] / r[k], z[k] / r[k], harmonics);
        rows.push(indices[k]);
        projectors.forEach(({ l }, which) => {
          const value = Math.sqrt(grid.weights[indices[k]]) * radials[which].value(r[k]);
          for (let m = l * l; m < (l + 1) ** 2; m++) values.push(value * harmonics[m]);
        });
      }
    });
    if (rows.length === 0) return [];
    const patch = { periods: [0, 0, 0], rows: Int32Array.from(rows), values: Float64Array.from(values) };
    return [{
      atom,
      strengths: projectors.flatMap(({ l, strength }) => Array(2 * l + 1).fill(strength)),
      patches: [patch],
    }];
  });
}
