// The pseudopotentials that the flags of `dft` ask for.

import { symbolOf } from "../atoms/periodic_table.ts";
import type { Pseudopotential } from "../atoms/pseudopotential.ts";
import { elementsOf, type Structure } from "../atoms/structure.ts";
import { InputError } from "../core/errors.ts";
import { partsOf } from "../dft/functional.ts";
import { defaultFunctional } from "../dft/ions.ts";
import type { DftOptions } from "../dft/options.ts";
import { gthFamilyFor } from "../formats/functional_names.ts";
import { DEFAULT_GTH_FAMILY } from "../formats/pseudo_file.ts";
import { DEBIAN_GTH_TABLE, type FileAccess, findPseudopotentials } from "../formats/pseudo_search.ts";
import type { IonSources } from "../report/dft_report.ts";
import type { Arguments } from "./command.ts";
import { analyticIons } from "./dft_orbital_free.ts";
import { exists, listFolder, readInput } from "./files.ts";

export interface ChosenIons {
  options: Pick<DftOptions, "pseudopotentials" | "allElectron">;
  sources: IonSources;
  /** All that were read. */
  files: string[];
  notes: string[];
}

export function readIons(args: Arguments, structure: Structure): ChosenIons {
  const given = args.all("pseudo"), files: string[] = [];
  if (args.has("all-electron")) {
    if (given.length > 0) throw new InputError("--all-electron takes no --pseudo", "Give only one of them");
    return { options: { allElectron: true }, sources: {}, files, notes: [] };
  }
  if (given.length === 0 && args.text("method") === "orbital-free") return analyticIons(elementsOf(structure));
  if (given.length === 0 && !exists(DEBIAN_GTH_TABLE)) {
    throw new InputError(
      "the default table of pseudopotentials is not installed",
      "Install Debian's cp2k-data, or give --pseudo or --all-electron",
      { file: DEBIAN_GTH_TABLE },
    );
  }
  const access: FileAccess = { list: listFolder, read: (path, limit) => (files.push(path), readInput(path, limit)) };
  const pseudopotentials = find(
    elementsOf(structure),
    given.length > 0 ? given : [DEBIAN_GTH_TABLE],
    access,
    args.text("xc") ?? defaultFunctional(args.text("method")),
    args.text("method") === "orbital-free",
  );
  const sources = Object.fromEntries(
    pseudopotentials.map(({ atomicNumber, valence, origin }) => [symbolOf(atomicNumber), { ...origin, valence }]),
  );
  const entries = Object.entries(sources).map(([symbol, { entry }]) => `${symbol} ${entry}`).join(", ");
  const note = `With no --pseudo, the potentials are those of CP2K's table ${DEBIAN_GTH_TABLE}: ${entries}. ` +
    "The result stands for them.";
  return { options: { pseudopotentials }, sources, files, notes: given.length > 0 ? [] : [note] };
}

/** Most families of a table cover few elements. PBE's then stands in, and the run warns of the mixture. */
function find(elements: number[], paths: string[], access: FileAccess, xc: string, local: boolean): Pseudopotential[] {
  const inFamily = (
    family: string,
  ): Pseudopotential[] => [...findPseudopotentials(elements, paths, access, family, local).values()];
  const family = gthFamilyFor(partsOf(xc));
  try {
    return inFamily(family);
  } catch (error) {
    const lacksFamily = error instanceof InputError && error.message.includes(`no potential ${family} for`);
    if (!lacksFamily || family === DEFAULT_GTH_FAMILY) throw error;
    return inFamily(DEFAULT_GTH_FAMILY);
  }
}
