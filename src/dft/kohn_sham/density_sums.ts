// Sums of the orbitals' products on the grid: a density with all its spins, and one further field without spin.

import { addTo } from "../../core/arrays.ts";
import { Block } from "../../native/block.ts";
import type { Ranks } from "../../native/ranks.ts";
import { noncollinearDensity } from "../spin_fields.ts";
import type { Symmetriser } from "../symmetriser.ts";
import { spinsOf, type System } from "../system.ts";
import type { Bands } from "./orbitals.ts";
import { acrossZ, componentsOf } from "./spinors.ts";

export class DensitySums implements Disposable {
  readonly #system: System;
  /** For each spin, its density and the further field. With noncollinear spin: up, down and that field, and ρ + mx, ρ + my. */
  readonly #sums: Block[];

  readonly #ranks: Ranks;

  /** Each of `ranks` adds other states on the same points. */
  constructor(system: System, ranks: Ranks) {
    this.#ranks = ranks;
    const { device, grid, spins } = this.#system = system;
    this.#sums = (spins === 4 ? [3, 2] : Array(spins).fill(2)).map((width) => new Block(device, grid.count, width));
  }

  /** Each state ψ adds its factor times Re ψ* φ to each of the two. φ is ψ, or its column of `others`. */
  add({ hamiltonian, spin, vectors }: Bands, ofDensity: Float64Array, ofField: Float64Array, others = vectors!): void {
    const { toGrid, basis } = hamiltonian;
    if (this.#system.spins < 4) {
      return hamiltonian.addProducts(toGrid, vectors!, others, joined(ofDensity, ofField), this.#sums[spin]);
    }
    const none = new Float64Array(ofDensity.length), apart = joined(ofDensity, none, none, ofDensity);
    using x = componentsOf(vectors!), y = others === vectors ? undefined : componentsOf(others);
    basis.addProducts(toGrid, x, y ?? x, joined(apart, ofField, ofField), this.#sums[0]);
    using turnedX = acrossZ(x), turnedY = y && acrossZ(y);
    basis.addProducts(toGrid, turnedX, turnedY ?? turnedX, apart, this.#sums[1]);
  }

  read(symmetriser?: Symmetriser): { density: Float64Array; field: Float64Array } {
    const system = this.#system, { spins, grid: { count } } = system;
    if (spins === 4) {
      const [up, down, field, x, y] = this.#sums.flatMap((block) => block.readColumns(block.width)).map((part) =>
        this.#ranks.sum(part)
      );
      const total = addTo(up.slice(), down),
        magnetisation = [addTo(x, total, -1), addTo(y, total, -1), addTo(up, down, -1)];
      symmetriser?.apply(total), symmetriser?.apply(field), symmetriser?.applyToMagnetisation(magnetisation);
      return { density: noncollinearDensity(total, magnetisation), field };
    }
    const density = new Float64Array(spins * count), field = new Float64Array(count);
    spinsOf(system, density).forEach((part, spin) => {
      const both = this.#ranks.sum(this.#sums[spin].read());
      for (let at = 0; at < count; at++) part[at] = both[2 * at], field[at] += both[2 * at + 1];
      symmetriser?.apply(part);
    });
    if (system.grid.ranks.max(Number(field.some((value) => value !== 0)))) symmetriser?.apply(field);
    return { density, field };
  }

  [Symbol.dispose](): void {
    for (const block of this.#sums) block[Symbol.dispose]();
  }
}

function joined(...rows: Float64Array[]): Float64Array {
  return Float64Array.from(rows.flatMap((row) => [...row]));
}
