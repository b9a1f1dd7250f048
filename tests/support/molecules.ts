import type { Molecule } from "../../mod.ts";

/** From rows of x, y, z, charge and radius. */
export function moleculeOf(rows: number[][]) {
  return {
    positions: Float64Array.from(rows.flatMap((row) => row.slice(0, 3))),
    charges: Float64Array.from(rows, (row) => row[3]),
    radii: Float64Array.from(rows, (row) => row[4]),
  };
}

export function pqrOf(rows: number[][]) {
  return rows.map((row, k) => `ATOM ${k + 1} C UNK 1 ${row.map((value) => value.toFixed(6)).join(" ")}\n`).join("");
}

/** Turned by `angle` about (1, 2, 3), and then moved. */
export function moved(molecule: Molecule, angle: number, shift: number[]): Molecule {
  const axis = [1, 2, 3].map((x) => x / Math.sqrt(14)), p = molecule.positions;
  const positions = p.map((x, at) => {
    const k = at % 3, [a, b] = [(k + 1) % 3, (k + 2) % 3], first = at - k;
    const along = axis[0] * p[first] + axis[1] * p[first + 1] + axis[2] * p[first + 2];
    const cross = axis[a] * p[first + b] - axis[b] * p[first + a];
    return x * Math.cos(angle) + cross * Math.sin(angle) + axis[k] * along * (1 - Math.cos(angle)) + shift[k];
  });
  return { ...molecule, positions };
}

/** A closed shell of touching atoms around a hollow. */
export function shellRows(radius: number, count: number) {
  return Array.from({ length: count }, (_, k) => {
    const z = (2 * k + 1) / count - 1, across = Math.sqrt(1 - z * z), turn = 2.399963 * k;
    return [radius * across * Math.cos(turn), radius * across * Math.sin(turn), radius * z, 0, 1.8];
  });
}
