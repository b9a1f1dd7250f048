// The ion of each element, and the functional that goes with them.

import { symbolOf } from "../atoms/periodic_table.ts";
import { isFullyRelativistic, type Pseudopotential } from "../atoms/pseudopotential.ts";
import { elementsOf, type Structure } from "../atoms/structure.ts";
import { InputError } from "../core/errors.ts";
import type { Device } from "../native/device.ts";
import { Functional, partsOf, SHORT_NAMES } from "./functional.ts";
import type { DftOptions } from "./options.ts";
import { localSpecies } from "./orbital_free/metals.ts";
import { bareSpecies, pseudoSpecies, type Species } from "./species.ts";

export interface Ions {
  species: Map<number, Species>;
  /** By rising atomic number. An all-electron run has none. */
  pseudos?: Pseudopotential[];
  /** Its names in libxc. */
  functional: readonly string[];
  notes: string[];
}

export function chooseIons(
  device: Device,
  structure: Structure,
  { pseudopotentials: given, xc, method, soc = false }: DftOptions,
): Ions {
  const elements = elementsOf(structure), pseudos = given && elements.map((element) => pseudoOf(element, given));
  if (soc && !pseudos?.some(isFullyRelativistic)) {
    throw new InputError(
      `spin-orbit coupling needs a fully relativistic pseudopotential, and ${
        pseudos ? `there is none for ${elements.map(symbolOf).join(" or ")}` : "an all-electron run has none"
      }`,
      "Give fully relativistic UPF or psp8 files, such as PseudoDojo's of the type NC FR, or leave the coupling out",
    );
  }
  const functional = xc === undefined
    ? ownFunctional(method === "orbital-free" ? [] : pseudos ?? []) ?? partsOf(defaultFunctional(method))
    : partsOf(xc);
  new Functional(device, functional, 1)[Symbol.dispose]();
  // The free atoms only start the run and size its mesh, for which any functional will do.
  using lda = new Functional(device, SHORT_NAMES.pz, 1);
  const all =
    pseudos?.map(method === "orbital-free" ? localSpecies : (pseudo) => pseudoSpecies(pseudo, lda.ofRadialAtom, soc)) ??
      elements.map((element) => bareSpecies(element, lda.ofRadialAtom));
  return {
    species: new Map(all.map((one) => [one.atomicNumber, one])),
    pseudos,
    functional,
    notes: pseudos?.flatMap((pseudo) => notesOn(pseudo, functional, soc)) ?? [],
  };
}

function pseudoOf(element: number, given: NonNullable<DftOptions["pseudopotentials"]>): Pseudopotential {
  const own = Array.from(given).filter((pseudo) => pseudo?.atomicNumber === element);
  if (own.length === 1 && "local" in own[0]) return own[0] as Pseudopotential;
  if (own.length === 1) {
    throw new InputError(
      `the pseudopotential for ${symbolOf(element)} is malformed`,
      "Give what parsePseudopotential returns",
    );
  }
  throw new InputError(
    `there are ${own.length} pseudopotentials for ${symbolOf(element)}`,
    "Give one for each element",
  );
}

function isSame(a: readonly string[], b: readonly string[]): boolean {
  return a.toSorted().join() === b.toSorted().join();
}

/** The fits of the electron gas, which hardly differ. */
function isPlainLda(parts: readonly string[]): boolean {
  return [["lda_xc_teter93"], SHORT_NAMES.pz, SHORT_NAMES.pw92, SHORT_NAMES.vwn].some((lda) => isSame(lda, parts));
}

/** Where the pseudopotentials name none. */
export function defaultFunctional(method: string | undefined): string {
  return method === "green" || method === "orbital-free" ? "pz" : "pbe";
}

function ownFunctional(pseudos: Pseudopotential[]): readonly string[] | undefined {
  const [first, ...others] = pseudos.flatMap(({ functional }) => functional.libxc ? [functional.libxc] : []);
  if (others.every((other) => isSame(first, other))) return first;
  const labels = pseudos.map(({ atomicNumber, functional }) => `${symbolOf(atomicNumber)} with ${functional.label}`);
  throw new InputError(
    `the pseudopotentials were made with different functionals: ${labels.join(", ")}`,
    "Take them from one family, or name the functional",
  );
}

function notesOn(pseudo: Pseudopotential, functional: readonly string[], soc: boolean): string[] {
  const { label, libxc } = pseudo.functional,
    name = `The pseudopotential of ${symbolOf(pseudo.atomicNumber)}`,
    notes = [...pseudo.warnings];
  if (!libxc) {
    notes.push(
      `${name} names the unknown functional "${label}". The result stands if that is ${functional.join(" + ")}.`,
    );
  } else if (!isSame(libxc, functional)) {
    const verdict = [libxc, functional].every(isPlainLda)
      ? "Both are forms of the LDA, so the result stands."
      : "The result stands for that mixture, which is less accurate.";
    notes.push(`${name} was made with ${libxc.join(" + ")}, and the run uses ${functional.join(" + ")}. ${verdict}`);
  }
  if (soc && !isFullyRelativistic(pseudo)) {
    notes.push(
      `${name} is not fully relativistic. The result stands, without the spin-orbit coupling of that element.`,
    );
  } else if (!soc && isFullyRelativistic(pseudo)) {
    notes.push(`${name} is fully relativistic, and was averaged. The result stands, without spin-orbit coupling.`);
  }
  return notes;
}
