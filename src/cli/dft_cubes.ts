// The cube files that the flags of `dft` ask for.

import type { Structure } from "../atoms/structure.ts";
import { InputError } from "../core/errors.ts";
import type { DftFieldOptions, DftFields, OrbitalChoice } from "../dft/fields.ts";
import type { Pseudopotential } from "../dft/inputs.ts";
import { spinOf } from "../dft/options.ts";
import { type CubeAtom, formatAtomicCube } from "../formats/cube.ts";
import { quote } from "../formats/text.ts";
import { apply, combine, dualOf, plus, scaled, vectorAt } from "../linalg/matrix3.ts";
import type { Arguments, Flag } from "./command.ts";
import { spinOptionsOf } from "./dft_spin.ts";
import type { Content } from "./files.ts";

export const CUBE_FLAGS: Record<string, Flag> = {
  "density": { value: "FILE.cube", help: "the electron density" },
  "magnetisation": {
    value: "FILE.cube",
    help: "spin up less spin down; if noncollinear its length, or a component as x=FILE.cube; repeatable",
    repeatable: true,
  },
  "orbital": {
    value: "WHICH=FILE.cube",
    help: "WHICH is homo, lumo or a number from 1, then optionally ,kN and ,down; repeatable",
    repeatable: true,
  },
  "cube-spacing": { value: "BOHR", help: "the longest step of the cubes' grid (0.2)" },
};

const ORBITAL = /^(homo|lumo|[1-9]\d{0,3})(?:,k([1-9]\d*))?(?:,(up|down))?=(.+)$/is;

export class DftCubes {
  readonly files: string[];
  /** Nothing if no file is wanted. */
  readonly options?: DftFieldOptions;
  readonly #structure: Structure;
  readonly #density: string[];
  readonly #magnetisation: [file: string, axis?: number][];
  readonly #orbitals: [file: string, choice: OrbitalChoice][];

  constructor(args: Arguments, structure: Structure) {
    this.#structure = structure;
    this.#density = args.all("density");
    this.#magnetisation = args.all("magnetisation").map((text) =>
      /^[xyz]=/i.test(text) ? [text.slice(2), "xyz".indexOf(text[0].toLowerCase())] : [text]
    );
    this.#orbitals = args.all("orbital").map(parseOrbital);
    this.files = [...this.#density, ...[...this.#magnetisation, ...this.#orbitals].map(([file]) => file)];
    const file = this.files.find((name) => !/\.cube?$/i.test(name));
    if (file !== undefined) throw new InputError("this is no known format", "End the name in .cube", { file });
    const spin = args.has("magnetisation") && spinOf(structure, spinOptionsOf(args));
    if (spin === "none") {
      throw new InputError(
        "a run without spin has no magnetisation",
        `Give --spin ${args.has("soc") ? "non" : ""}collinear`,
      );
    }
    if (spin === "collinear" && this.#magnetisation.some(([, axis]) => axis !== undefined)) {
      throw new InputError(
        "a collinear magnetisation has no components",
        "Name the file alone, or give --spin noncollinear",
      );
    }
    if (this.files.length > 0) {
      this.options = { spacing: args.number("cube-spacing"), orbitals: this.#orbitals.map(([, choice]) => choice) };
    } else if (args.has("cube-spacing")) {
      throw new InputError("--cube-spacing has no cube to act on", "Give --density, --magnetisation or --orbital too");
    }
  }

  contents(fields: DftFields, pseudopotentials?: Pseudopotential[]): [file: string, content: Content][] {
    const atoms = atomsInGrid(this.#structure, fields, pseudopotentials);
    const cube = (
      file: string,
      values: Float64Array,
      description: string,
    ): [string, Content] => [file, formatAtomicCube(fields, values, atoms, description)];
    const kind = pseudopotentials ? "Valence electron" : "Electron";
    return [
      ...this.#density.map((file) => cube(file, fields.density, `${kind} density in 1/bohr^3`)),
      ...this.#magnetisation.map(([file, axis]) =>
        axis === undefined
          ? cube(file, fields.magnetisation!, "Magnetisation in Bohr magnetons/bohr^3")
          : cube(file, fields.magnetisationVector![axis], `Magnetisation along ${"xyz"[axis]} in Bohr magnetons/bohr^3`)
      ),
      ...this.#orbitals.map(([file, { kpoint = 0, spin = "up" }], k) => {
        const { state, energy, complex, values } = fields.orbitals[k];
        const place = `${state + 1} of k-point ${kpoint + 1}${
          fields.magnetisation && !fields.magnetisationVector ? `, spin ${spin}` : ""
        }`;
        const name = complex ? "Modulus of orbital" : "Orbital";
        return cube(file, values, `${name} ${place}, at ${energy.toFixed(6)} Ha, in bohr^-3/2`);
      }),
    ];
  }
}

function parseOrbital(text: string): [file: string, choice: OrbitalChoice] {
  const [, state, kpoint = "1", spin = "up", file] = ORBITAL.exec(text) ?? [];
  if (file === undefined) {
    throw new InputError(`--orbital is ${quote(text)}`, "Write it like homo=homo.cube, 3=a.cube or 3,k2,down=b.cube");
  }
  return [file, {
    state: /\d/.test(state) ? Number(state) - 1 : state.toLowerCase() as "homo" | "lumo",
    kpoint: Number(kpoint) - 1,
    spin: spin.toLowerCase() as "up" | "down",
  }];
}

/** Along periodic axes, each atom's image within the grid. */
function atomsInGrid(
  { atomicNumbers, positions, periodic }: Structure,
  { origin, steps, counts }: DftFields,
  pseudopotentials?: Pseudopotential[],
): CubeAtom[] {
  const edges = steps.map((step, axis) => scaled(step, counts[axis])), duals = dualOf(edges);
  return Array.from(atomicNumbers, (atomicNumber, atom) => {
    const given = vectorAt(positions, atom);
    const periods = apply(duals, plus(given, origin, -1)).map((x, axis) => periodic[axis] ? Math.floor(x + 1e-9) : 0);
    const charge = pseudopotentials?.find((pseudo) => pseudo.atomicNumber === atomicNumber)?.valence ?? atomicNumber;
    return { atomicNumber, charge, position: plus(given, combine(periods, edges), -1) };
  });
}
