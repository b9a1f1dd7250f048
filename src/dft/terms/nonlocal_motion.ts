// The motion of E = Σ f D |c|², where c = Σ P ψ sums a projector's integrals P with the nodes' shapes. It is that of the
// integrals, each with the weight ∂E/∂P = 2 Σ f D Re(c* ψ).

import type { Job } from "../../core/job.ts";
import type { Motion } from "../../fem/motion.ts";
import { dot } from "../../linalg/matrix3.ts";
import { Block } from "../../native/block.ts";
import type { Basis } from "../kohn_sham/basis.ts";
import { electronsOf } from "../kohn_sham/orbital_motion.ts";
import type { Bands } from "../kohn_sham/orbitals.ts";
import type { Patch } from "../projectors.ts";
import type { System } from "../system.ts";
import { type Nonlocal, projectorSpheres, shapesOf } from "./nonlocal.ts";
import { timesCoupling } from "./spin_coupling.ts";

export async function addNonlocalMotion(
  system: System,
  { degree, scales, size }: Basis,
  { atoms }: Nonlocal,
  all: Bands[],
  motion: Motion,
  job: Job,
): Promise<void> {
  const { device } = system;
  using owned = new DisposableStack();
  const blocks = atoms.map(({ patches, strengths: { length: width } }) => {
    const values = new Float64Array(patches.reduce((sum, patch) => sum + patch.values.length, 0));
    patches.reduce((at, patch) => (values.set(patch.values, at), at + patch.values.length), 0);
    const integrals = owned.use(Block.from(device, values, width));
    return { integrals, weights: owned.use(integrals.similar()) };
  });
  for (const bands of all) {
    const parts = bands.hamiltonian.complex ? 2 : 1, electrons = electronsOf(bands), orbitals = bands.vectors!.read();
    // Real and imaginary parts are columns of their own.
    const columns = bands.hamiltonian.spinors
      ? 4 * electrons.length
      : parts * (electrons.findLastIndex((count) => count > 0) + 1);
    if (columns === 0) continue;
    const room = new Float64Array(columns * blocks.reduce((most, { integrals }) => Math.max(most, integrals.rows), 0));
    atoms.forEach(({ patches, strengths, coupling }, k) => {
      const { integrals, weights } = blocks[k], { rows, width } = integrals;
      gather(patches, bands, orbitals, orbitals.length / size, columns, room);
      using near = Block.from(device, room.subarray(0, rows * columns), columns);
      const products = near.gram(integrals);
      const factors = (coupling ? timesCoupling(coupling, products) : products.map((c, at) =>
        c * strengths[at % width]
      )).map((c, at) =>
        2 * c * electrons[Math.floor(at / width / parts) % electrons.length]
      );
      weights.addProduct(near, columns, factors);
    });
    await job.report(0);
  }
  const places = new Map(atoms.map(({ atom }, k) => [atom, k]));
  for (const spheres of projectorSpheres(system, degree)) {
    spheres.addMotion(shapesOf(degree), motion, ({ centre, values }) => {
      const k = places.get(centre)!, { width } = spheres, found = blocks[k].weights.read();
      let from = 0;
      for (const { rows, nodes } of atoms[k].patches) {
        for (let n = 0; n < rows.length; n++) {
          for (let j = 0; j < width; j++) values[nodes[n] * width + j] = scales[rows[n]] * found[from++];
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
