// The orbitals' own part of the energy's derivative, at fixed values on the nodes:
// Σ f [(½ |∇ψ|² - ε |ψ|²) div Υ - Re ∂ᵢψ* ∂ⱼψ ∂Υᵢ/∂xⱼ]. The Bloch phases are those of a period, and so do not move.

import { addTo } from "../../core/arrays.ts";
import type { Job } from "../../core/job.ts";
import { gradientTensor, momentsOf, type Motion } from "../../fem/motion.ts";
import { AXES } from "../../linalg/matrix3.ts";
import { Block } from "../../native/block.ts";
import type { System } from "../system.ts";
import type { Basis } from "./basis.ts";
import { DensitySums } from "./density_sums.ts";
import type { Bands } from "./orbitals.ts";

/** The electrons in each state. Those that hold next to none are left out. */
export function electronsOf({ weight, occupations }: Bands): Float64Array {
  return occupations.map((filled) => filled > 1e-12 ? weight * filled : 0);
}

/**
 * Without `sheared`, it is right only for a Υ that moves whole planes, and may save the products of two slopes that
 * those do not need. It adds the slopes' part for this rank's states. It returns the density of all, before any symmetry is imposed, and -Σ f ε |ψ|².
 */
export async function addOrbitalMotion(
  system: System,
  basis: Basis,
  all: Bands[],
  motion: Motion,
  sheared: boolean,
  job: Job,
): Promise<{ density: Float64Array; field: Float64Array }> {
  // It is exact for these products, with fewer points than the grid.
  const { device, grid } = system, { box } = grid, exact = grid.withOrder(basis.degree + 1);
  const pairs = [[0, 1], [0, 2], [1, 2]].filter(([a, b]) => sheared || box.metric(a, b) !== 0);
  const directions = [...AXES.map((axis) => [axis]), ...pairs];
  using owned = new DisposableStack();
  const squares = directions.map(() => owned.use(new Block(device, exact.count))),
    sums = owned.use(new DensitySums(system, basis.layout.alike));
  const byPoint = [...Map.groupBy(all, ({ hamiltonian }) => hamiltonian)];
  for (const [k, [hamiltonian, own]] of byPoint.entries()) {
    directions.forEach((axes, which) => {
      using slopes = basis.slopes(hamiltonian.angles, exact.rule.points, axes);
      for (const bands of own) {
        hamiltonian.addProducts(slopes, bands.vectors!, bands.vectors!, electronsOf(bands), squares[which]);
      }
    });
    for (const bands of own) {
      const electrons = electronsOf(bands);
      sums.add(bands, electrons, electrons.map((count, j) => count && -count * bands.energies[j]));
    }
    await job.report((k + 1) / byPoint.length);
  }
  const moments = squares.map((block) => momentsOf(exact, block.read()));
  directions.forEach(([a, b = a], which) => {
    // 2 ∂ₐψ ∂ᵦψ is what the square of their sum has beside their own squares.
    if (a !== b) addTo(addTo(moments[which], moments[a], -1), moments[b], -1);
    motion.addTensor(moments[which], gradientTensor(box, a, b, 1 / 2));
  });
  return sums.read();
}
