// The motion of E = Σ f D |c|², where c = Σ P ψ sums a projector's integrals P with the nodes' shapes. It is that of the
// integrals, each with the weight ∂E/∂P = 2 Σ f D Re(c* ψ).

import type { Job } from "../../core/job.ts";
import type { Motion } from "../../fem/motion.ts";
import { dot } from "../../linalg/matrix3.ts";
import { Block } from "../../native/block.ts";
import { Ranks } from "../../native/ranks.ts";
import { type Basis, PANELS } from "../kohn_sham/basis.ts";
import { electronsOf } from "../kohn_sham/orbital_motion.ts";
import type { Bands } from "../kohn_sham/orbitals.ts";
import type { Patch } from "../projectors.ts";
import type { System } from "../system.ts";
import { type Nonlocal, projectorSpheres, shapesOf } from "./nonlocal.ts";
import { timesCoupling } from "./spin_coupling.ts";

export async function addNonlocalMotion(
  system: System,
  basis: Basis,
  nonlocal: Nonlocal | undefined,
  all: Bands[],
  motion: Motion,
  job: Job,
): Promise<void> {
  const { structure, species } = system, device = system.device.over(Ranks.ALONE), atoms = nonlocal?.atoms ?? [];
  const { degree, byBands, space: { scales, nodes: own, device: { ranks } } } = basis, firsts = [0];
  for (const element of structure.atomicNumbers) {
    firsts.push(species.get(element)!.projectors.reduce((sum, { l }) => sum + 2 * l + 1, firsts.at(-1)!));
  }
  if (firsts.at(-1) === 0) return;
  using owned = new DisposableStack();
  const blocks = atoms.map(({ patches, strengths: { length: width } }) => {
    const values = new Float64Array(patches.reduce((sum, patch) => sum + patch.values.length, 0));
    patches.reduce((at, patch) => (values.set(patch.values, at), at + patch.values.length), 0);
    const integrals = owned.use(Block.from(device, values, width));
    return { integrals, weights: owned.use(integrals.similar()) };
  });
  const mostRows = blocks.reduce((most, { integrals }) => Math.max(most, integrals.rows), 0);
  for (const bands of all) {
    const { complex, spinors } = bands.hamiltonian, parts = complex ? 2 : 1;
    for (const round of byBands.rounds(bands.vectors!, PANELS)) {
      const part = byBands.take(bands.vectors!, round),
        electrons = electronsOf(bands).subarray(round.first, round.first + round.width);
      // Real and imaginary parts are columns of their own.
      const columns = spinors ? 4 * round.width : parts * (electrons.findLastIndex((count) => count > 0) + 1);
      if (columns === 0) continue;
      const orbitals = part!.read(), room = new Float64Array(columns * mostRows);
      const nearOf = (k: number): Block => {
        gather(atoms[k].patches, bands, orbitals, orbitals.length / own.size, columns, room);
        return Block.from(device, room.subarray(0, blocks[k].integrals.rows * columns), columns);
      };
      const addWeights = (k: number, near: Block, products: Float64Array): void => {
        const { strengths, coupling } = atoms[k], width = strengths.length;
        const coupled = coupling
          ? timesCoupling(coupling, products)
          : products.map((c, at) => c * strengths[at % width]);
        const factors = coupled.map((c, at) => 2 * c * electrons[Math.floor(at / width / parts) % electrons.length]);
        blocks[k].weights.addProduct(near, columns, factors);
      };
      // An atom that other domains have too must wait for their part of its products.
      const shared = new Float64Array(ranks.count > 1 ? columns * firsts.at(-1)! : 0);
      const productsOf = (atom: number): Float64Array =>
        shared.subarray(columns * firsts[atom], columns * firsts[atom + 1]);
      atoms.forEach(({ atom }, k) => {
        using near = nearOf(k);
        const products = near.gram(blocks[k].integrals);
        if (nonlocal!.shared.has(atom)) productsOf(atom).set(products);
        else addWeights(k, near, products);
      });
      ranks.sum(shared);
      atoms.forEach(({ atom }, k) => {
        if (!nonlocal!.shared.has(atom)) return;
        using near = nearOf(k);
        addWeights(k, near, productsOf(atom));
      });
    }
    await job.report(0);
  }
  const places = new Map(atoms.map(({ atom }, k) => [atom, k]));
  for (const spheres of projectorSpheres(system, degree, (atom) => places.has(atom))) {
    spheres.addMotion(shapesOf(degree), motion, ({ centre, values }) => {
      const k = places.get(centre)!, { width } = spheres, found = blocks[k].weights.read();
      let from = 0;
      for (const { rows, nodes } of atoms[k].patches) {
        for (let n = 0; n < rows.length; n++) {
          for (let j = 0; j < width; j++) values[nodes[n] * width + j] = scales[own.first + rows[n]] * found[from++];
        }
      }
    });
    await job.report(0);
  }
}

/** The first columns of the patches' rows, each times the Bloch phase of its period. */
function gather(
  patches: Patch[],
  { hamiltonian: { angles, complex } }: Bands,
  orbitals: Float64Array,
  stride: number,
  columns: number,
  result: Float64Array,
): void {
  let to = 0;
  for (const { periods, rows } of patches) {
    const cosine = Math.cos(dot(angles, periods)), sine = Math.sin(dot(angles, periods));
    for (let n = 0; n < rows.length; n++) {
      let at = rows[n] * stride;
      const end = at + columns;
      if (!complex) { while (at < end) result[to++] = cosine * orbitals[at++]; }
      for (; at < end; at += 2) {
        result[to++] = cosine * orbitals[at] - sine * orbitals[at + 1];
        result[to++] = cosine * orbitals[at + 1] + sine * orbitals[at];
      }
    }
  }
}
