// The first orbitals: the lowest combinations of the free atoms' own, with noise in them lest a symmetry hide a state.

import { reachOf } from "../../atoms/radial_function.ts";
import { RadialLookup } from "../../atoms/radial_lookup.ts";
import { forPointsNear } from "../../fem/sphere_points.ts";
import { ofFirstRank, solveHermitian } from "../../linalg/dense.ts";
import { realHarmonics } from "../../linalg/harmonics.ts";
import { vectorAt } from "../../linalg/matrix3.ts";
import type { Operator } from "../../linalg/operator.ts";
import { Block, scalarOf } from "../../native/block.ts";
import type { System } from "../system.ts";
import type { Basis } from "./basis.ts";
import type { Hamiltonian } from "./hamiltonian.ts";

interface Shell {
  atom: number;
  l: number;
  lookup: RadialLookup;
}

const PANEL = 32;
/** An orbital is tapered to zero where r² φ is this share of its peak, or at this many bohr. */
const TAIL = 0.03, MOST_REACH = 7;
/** The length of the noise in every state. That in the spare ones at the top is 1. */
const NOISE = 0.01;
/** In hartree. */
const NOISE_ENERGY = 0.6;
/** A combination that nearly vanishes gets this overlap, and a high energy. */
const LEAST_OVERLAP = 1e-4, HIGH_ENERGY = 10;

export class AtomicStart {
  readonly #system: System;
  readonly #basis: Basis;
  readonly #nodes: ReturnType<Basis["ownGrid"]>;
  readonly #panels: Shell[][] = [[]];

  constructor(system: System, basis: Basis) {
    this.#system = system;
    this.#basis = basis;
    this.#nodes = basis.ownGrid();
    const kinds = new Map([...system.species].map(([element, { orbitals }]) => [
      element,
      orbitals.map(({ l, radial }) => {
        const reach = Math.min(MOST_REACH, 1.2 * reachOf(radial, TAIL));
        return { l, lookup: new RadialLookup((r) => radial.value(r) * (1 - (r / reach) ** 6) ** 2, reach) };
      }),
    ]));
    system.structure.atomicNumbers.forEach((element, atom) => {
      for (const shell of kinds.get(element)!) {
        if (widthOf([...this.#panels.at(-1)!, shell]) > PANEL) this.#panels.push([]);
        this.#panels.at(-1)!.push({ atom, ...shell });
      }
    });
  }

  /** They are not yet orthonormal. */
  orbitals(hamiltonian: Hamiltonian, matrix: Operator, count: number, spare: number): Block {
    const { device, size } = this.#basis,
      scalar = scalarOf(hamiltonian.complex, true),
      parts = hamiltonian.complex ? 2 : 1;
    const orbitals = widthOf(this.#panels.flat()),
      components = hamiltonian.size / size,
      width = components * orbitals,
      ones = (length: number): Float64Array => new Float64Array(length).fill(1);
    using all = new Block(device, hamiltonian.size, width, scalar), onNodes = all.view(size);
    using panel = new Block(device, hamiltonian.size, Math.min(PANEL, width), scalar);
    using product = panel.similar();
    using sums = new Block(device, size, Math.min(PANEL, orbitals), scalar);
    const room = new Float32Array(size * sums.width * parts);
    this.#panels.reduce((first, shells) => {
      sums.write(this.#blochSums(shells, hamiltonian, room.fill(0)));
      // Spinors have each orbital with spin up, and then each with spin down.
      for (let spin = 0; spin < components; spin++) {
        onNodes.copyColumns(spin * (width + orbitals) + first, sums, 0, ones(widthOf(shells)));
      }
      return first + widthOf(shells);
    }, 0);
    const matrices = [matrix, hamiltonian.mass].map(() => new Float64Array(parts * width * width));
    for (let first = 0; first < width; first += panel.width) {
      const used = Math.min(panel.width, width - first);
      panel.copyColumns(0, all, first, ones(used));
      [matrix, hamiltonian.mass].forEach((operator, k) => {
        operator.apply(panel, product);
        const gram = all.gram(product);
        for (let i = 0; i < width; i++) {
          matrices[k].set(
            gram.subarray(parts * i * panel.width, parts * (i * panel.width + used)),
            parts * (i * width + first),
          );
        }
      });
    }
    for (let i = 0; i < width; i++) {
      [HIGH_ENERGY, 1].forEach((value, k) => matrices[k][parts * i * (width + 1)] += LEAST_OVERLAP * value);
    }
    const { vectors } = ofFirstRank(solveHermitian(width, matrices[0], matrices[1])!, device.ranks),
      mixing = new Float64Array(parts * width * count);
    for (let i = 0; i < width; i++) {
      mixing.set(vectors.subarray(parts * i * width, parts * (i * width + Math.min(width, count))), parts * i * count);
    }
    using sum = smoothNoise(
      hamiltonian,
      all,
      ones(count).map((_, j) => j < Math.min(width, count - spare) ? NOISE : 1),
    );
    sum.addProduct(all, width, mixing);
    return inDouble(sum);
  }

  #blochSums(shells: Shell[], { angles, complex }: Hamiltonian, values: Float32Array): Float32Array {
    const { grid, structure } = this.#system,
      { size, first: firstRow, space: { scales } } = this.#basis,
      { fractions, rows } = this.#nodes,
      stride = values.length / size,
      parts = complex ? 2 : 1;
    const harmonics = new Float64Array(25);
    shells.reduce((first, { atom, l, lookup }) => {
      forPointsNear(
        grid.box,
        fractions,
        vectorAt(structure.positions, atom),
        lookup.reach,
        ({ count, indices, periods, x, y, z, r }) => {
          for (let k = 0, period = NaN, cosine = 1, sine = 0; k < count; k++) {
            const row = rows[indices[k]];
            if (row < 0) continue;
            const value = lookup.value(r[k]) / scales[firstRow + row];
            if (periods[2][k] !== period) {
              const angle = -(angles[0] * periods[0] + angles[1] * periods[1] + angles[2] * (period = periods[2][k]));
              cosine = Math.cos(angle), sine = Math.sin(angle);
            }
            const real = value * cosine, imaginary = value * sine;
            realHarmonics(l, x[k] / r[k], y[k] / r[k], z[k] / r[k], harmonics);
            for (let m = 0, at = row * stride + parts * first; m <= 2 * l; m++, at += parts) {
              values[at] += real * harmonics[l * l + m];
              if (complex) values[at + 1] += imaginary * harmonics[l * l + m];
            }
          }
        },
      );
      return first + 2 * l + 1;
    }, 0);
    return values;
  }
}

/** Random vectors of the given lengths in single precision, without short waves. */
export function smoothNoise(
  { preconditioner, shift, complex }: Hamiltonian,
  { device, rows }: Block,
  lengths: Float64Array,
  seed = 1,
): Block {
  const noise = new Block(device, rows, lengths.length, scalarOf(complex, true));
  using rough = new Block(device, rows, Math.min(PANEL, lengths.length), noise.scalar);
  using smoother = rough.similar();
  // Each round leaves longer waves. So many bring their mean kinetic energy down to about NOISE_ENERGY.
  const rounds = Math.ceil((1.25 + 0.75 * shift / NOISE_ENERGY) / 2);
  for (let first = 0; first < lengths.length; first += rough.width) {
    rough.randomise(seed + first);
    for (let round = 0; round < rounds; round++) {
      preconditioner.apply(rough, smoother);
      preconditioner.apply(smoother, rough);
    }
    const squares = rough.realDots();
    noise.copyColumns(
      first,
      rough,
      0,
      lengths.slice(first, first + rough.width).map((length, j) => length / Math.sqrt(squares[j])),
    );
  }
  return noise;
}

export function inDouble(block: Block): Block {
  const result = new Block(block.device, block.rows, block.width, scalarOf(block.isComplex));
  result.copyColumns(0, block, 0, new Float64Array(block.width).fill(1));
  return result;
}

function widthOf(shells: { l: number }[]): number {
  return shells.reduce((sum, { l }) => sum + 2 * l + 1, 0);
}
