// The elements of atoms, from the names that PDB files and force fields give them.

import type { Molecule } from "./molecule.ts";

const SYMBOLS = ("H HE LI BE B C N O F NE NA MG AL SI P S CL AR K CA SC TI V CR MN FE CO NI CU ZN GA GE AS SE BR KR " +
  "RB SR Y ZR NB MO TC RU RH PD AG CD IN SN SB TE I XE CS BA LA CE PR ND PM SM EU GD TB DY HO ER TM YB LU HF TA W RE " +
  "OS IR PT AU HG TL PB BI PO AT RN FR RA AC TH PA U").split(" ");
const ATOMIC_NUMBERS = new Map(SYMBOLS.map((symbol, k) => [symbol, k + 1]));

/** CHARMM's names of ions. */
const IONS = new Map([
  ["LIT", "LI"],
  ["SOD", "NA"],
  ["POT", "K"],
  ["RUB", "RB"],
  ["CES", "CS"],
  ["CAL", "CA"],
  ["BAR", "BA"],
  ["CLA", "CL"],
]);
/** Pairs of letters that name an element even within a larger residue, as the FE of a haem does. */
const WITHIN_RESIDUES = /^(CL|BR|FE|ZN|MG|MN|CU|SE|SI|MO|LI|AL|AS|AU|AG|PT|RU)(?![A-Z])/;
/** A coarse model of a protein can have one atom a residue. */
const AMINO_ACID = /^(ALA|ARG|AS[NP]|CY[SX]|GL[NUY]|H[IS][DEPS]|ILE|LEU|LYS|MET|PHE|PRO|SER|THR|TRP|TYR|VAL)/;
const ONE_LETTER = /^([HCNOSPF]|[BIKVW](?![A-Z]))/;

/**
 * The atomic number of each atom, or 0 if its name does not tell. CA, CD, HG and NA are metals only in a residue of the
 * same name or of one atom. Elsewhere the second letter is a place in the residue.
 */
export function guessAtomicNumbers({ labels, radii }: Molecule): Uint8Array {
  return new Uint8Array(radii.length).map((_, atom) => {
    if (labels === undefined) return 0;
    const { atoms, residues } = labels, residue = residues[atom];
    const name = atoms[atom].toUpperCase().replace(/^\d+/, ""), letters = lettersOf(name);
    const kind = lettersOf(residue.toUpperCase());
    const alone = residues[atom - 1] !== residue && residues[atom + 1] !== residue;
    const isIon = letters === kind || kind === "ION" || (alone && !AMINO_ACID.test(kind));
    const ion = isIon ? ATOMIC_NUMBERS.get(IONS.get(letters) ?? letters) : undefined;
    return ion ?? ATOMIC_NUMBERS.get((WITHIN_RESIDUES.exec(name) ?? ONE_LETTER.exec(name))?.[0] ?? "") ?? 0;
  });
}

function lettersOf(name: string): string {
  return /^[A-Z]*/.exec(name)![0];
}
