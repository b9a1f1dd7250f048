// The solvation energy by atom and by residue, as rows under a header.

import type { Molecule } from "../atoms/molecule.ts";
import type { Cell } from "../formats/csv.ts";

const ENERGY = "solvationEnergy (kcal/mol)";

export function* atomRows({ positions, charges, labels }: Molecule, energies: Float64Array): Iterable<Cell[]> {
  yield ["atom", "name", "residue", "x (A)", "y (A)", "z (A)", "charge (e)", ENERGY];
  for (let atom = 0; atom < charges.length; atom++) {
    yield [
      atom + 1,
      labels?.atoms[atom],
      labels?.residues[atom],
      ...positions.subarray(3 * atom, 3 * atom + 3),
      charges[atom],
      energies[atom],
    ];
  }
}

/** A residue is a run of atoms with one label, since chains without names repeat their labels. */
export function* residueRows({ charges, labels }: Molecule, energies: Float64Array): Iterable<Cell[]> {
  yield ["residue", "firstAtom", "atoms", "charge (e)", ENERGY];
  for (let first = 0, end = 0; first < charges.length; first = end) {
    while (end < charges.length && labels?.residues[end] === labels?.residues[first]) end++;
    const total = (values: Float64Array): number => values.subarray(first, end).reduce((a, b) => a + b, 0);
    yield [labels?.residues[first], first + 1, end - first, Number(total(charges).toFixed(8)), total(energies)];
  }
}
