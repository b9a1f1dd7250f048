import * as fc from "fast-check";
import { InputError, parsePqr } from "../mod.ts";
import { below, deepEqual, equal, ok, throws } from "./support/assert.ts";
import { dataTest, readPqr, readReference } from "./support/data.ts";

const rowsOf = ({ positions, charges, radii }) =>
  [...charges].map((charge, k) => [...positions.subarray(3 * k, 3 * k + 3), charge, radii[k]]);

const FIRST = "ATOM      1  N   MET     1      -6.406   5.469  -3.259 -0.3000 1.8500";
const SECOND = "ATOM      2  CA  MET     1      -5.500   6.000  -2.000  0.2100 2.2750";
const CLEAN = `${FIRST}\n${SECOND}\n`;

Deno.test("PQR: every dialect of an atom's line", () => {
  const usual = [-6.406, 5.469, -3.259, -0.3, 1.85];
  const cases = [
    [FIRST, usual],
    ["ATOM\t1\tN\tMET\t1\t-6.406\t5.469\t-3.259\t-0.3\t1.85", usual],
    ["atom 1 n met a 1 -6.406 5.469 -3.259 -0.3 1.85", usual],
    ["HETATM10001  N   MET A1326      -6.406   5.469  -3.259 -0.3000 1.8500", usual],
    ["ATOM      1 HD11ALEU A  36A     -6.406   5.469  -3.259 -0.3000 1.8500", usual],
    ["ATOM      1  N   MET A  -3      -6.406   5.469  -3.259 -0.3000 1.8500           N", usual],
    ["HETATM    1 NA    NA     1      -6.406   5.469  -3.259 -0.3000 1.8500 Na+", usual],
    ["ATOM  ***** ???? ???  ****      -6.406   5.469  -3.259 -0.3000 1.8500", usual],
    ["ATOM 1 X XXX 1 -6.406e0 +5.469 -3.259D0 -.3 185e-2", usual],
    ["ATOM      1  N   GLU A1326     -95.217-105.053-111.793-0.3000 1.8500", [-95.217, -105.053, -111.793, -0.3, 1.85]],
    ["ATOM      1  N   GLU A1326    1095.2171105.0531111.793 -0.3000 0.0000", [1095.217, 1105.053, 1111.793, -0.3, 0]],
    ["ATOM      1  I   ION     1       0.000   0.000   0.000  1.00  3.00", [0, 0, 0, 1, 3]],
    ["HETATM10002 HD11ATIP3A1326      -6.406   5.469  -3.259 -0.300010.0000", usual.with(4, 10)],
    ["ATOM 1 I ION 1 0 0 0 1 3", [0, 0, 0, 1, 3]],
    ["ATOM 1 I ION A 1 4 0 0 1 3", [4, 0, 0, 1, 3]],
  ];
  for (const [line, row] of cases) deepEqual(rowsOf(parsePqr(line)), [row], line);
});

Deno.test("PQR: files as people save them", () => {
  const utf16 = (text, swap) =>
    Uint8Array.from([...text].flatMap((c) => {
      const pair = [c.charCodeAt(0) & 255, c.charCodeAt(0) >> 8];
      return swap ? pair.reverse() : pair;
    }));
  const variants = [
    CLEAN.replaceAll("\n", "\r\n"),
    CLEAN.replaceAll("\n", "\r"),
    `\n \n${CLEAN.replaceAll("\n", "  \n\n")}\x1a`,
    `My protein, pH 7.0\nREMARK 1.0 2.0 3.0 4.0 5.0\nMODEL 1\n${FIRST}\nTER\n${SECOND}\nENDMDL\nCONECT    1    2\nEND`,
    new TextEncoder().encode(`\ufeff${CLEAN}`),
    Uint8Array.of(...new TextEncoder().encode("REMARK "), 0xc5, 10, ...new TextEncoder().encode(CLEAN)),
    utf16(`\ufeff${CLEAN}`, false),
    utf16(`\ufeff${CLEAN}`, true),
    utf16(CLEAN, false),
  ];
  for (const variant of variants) deepEqual(rowsOf(parsePqr(variant)), rowsOf(parsePqr(CLEAN)));
});

Deno.test("PQR: a bad line is refused with its number and the cause", () => {
  const cases = [
    [SECOND.replace("ATOM", "ATMO"), /"ATMO" is not a PQR record/],
    [SECOND.replace("ATOM  ", "HET   "), /"HET" is not a PQR record/],
    [`TER ${SECOND}`, /"TER" is not a PQR record/],
    ["ATOM 2 CA MET 1 -5.500 6.000 -2.000 0.21", /missing/],
    ["ATOM 2 CA MET A 1 -5.500 6.000 -2.000 0.21", /missing/],
    ["ATOM 2 CA DC5 1 -5.500 6.000 -2.000 0.21", /missing/],
    ["ATOM 2 CA HEME 1 -5.5 6.0 -2.0 0.21", /missing/],
    ["ATOM 2 CA MET 1 -5.5 6.0 -2.0 0.21 1.5 1.0", /more than five numbers/],
    ["ATOM", /missing/],
    [SECOND.replace("6.000", "  nan"), /y coordinate is "nan"/],
    [SECOND.replace("2.2750", "inf"), /radius is "inf"/],
    [SECOND.replace("0.2100", "1e999"), /charge is "1e999"/],
    [SECOND.replace("0.2100", "0,2100"), /decimal point/],
    [SECOND.replace("2.2750", "-2.275"), /negative radius/],
    ["ATOM 2 CA MET A1326 -5.5 6.0 -2.0 0.21", /missing/],
    ["ATOM 2 C X 1 0 0 0 1 2 ATOM 3 C X 1 3 0 0 1 2", /too many names/],
    [`REMARK end${SECOND}`, /middle of this line/],
  ];
  for (const [line, message] of cases) {
    throws(() => parsePqr(`MODEL 1\n${FIRST}\n${line}\n`, "a.pqr"), { name: "InputError", line: 3, message }, line);
  }
  throws(() => parsePqr(`${FIRST.replace("ATOM", "TOM")}\n${SECOND}`), { line: 1 });
});

Deno.test("PQR: a field too few or too many shows against the next line", () => {
  const line = (k, numbers) => `ATOM ${k} C DC5 1 7 ${numbers}\n`;
  throws(() => parsePqr(line(1, "1.25 2.25 3.25 0.1 1.5") + line(2, "2.25 2.25 3.25 0.1")), {
    line: 2,
    message: /missing/,
  });
  throws(() => parsePqr(line(1, "1.25 2.25 3.25 0.1") + line(2, "2.25 2.25 3.25 0.1")), {
    line: 1,
    message: /missing/,
  });
  throws(() => parsePqr("ATOM 1 C X 1 3 0 0 1 2\nATOM 2 C X 1 0 0 0 1 2 6"), { line: 2, message: /too many/ });
});

Deno.test("PQR: a second frame is refused, but a second molecule is not", () => {
  throws(() => parsePqr(`${CLEAN}ENDMDL\n${CLEAN}`), { line: 4, message: /second model/ });
  throws(() => parsePqr(`${CLEAN}END\n${CLEAN.replaceAll("00 ", "99 ")}END`), { line: 4, message: /second model/ });
  equal(parsePqr(`${CLEAN}END\n${CLEAN.replaceAll(" -6.", "-16.").replaceAll(" -5.", "-15.")}END`).charges.length, 4);
});

Deno.test("PQR: other kinds of file are named", () => {
  const row = (k, end) =>
    `ATOM      ${k}  N   MET A   1    ${(1.5 * k).toFixed(3).padStart(8)}   5.469  -3.259${end}\n`;
  const ends = [
    "  1.00 27.50           N",
    "  1.00  0.00",
    "  1.00100.25",
    "",
    "  1.00 27.50      PROA N",
    "  0.70 12.00",
    "  0.00  0.00",
  ];
  for (const end of ends) throws(() => parsePqr(row(1, end) + row(2, end) + row(3, end)), /PDB file.*pdb2pqr/, end);
  throws(() => parsePqr((row(1, ends[0]) + row(2, ends[0])).replace(/ +/g, " ")), /PDB file/);
  throws(() => parsePqr(row(1, ends[0])), /PDB file/);
  throws(() => parsePqr(CLEAN + row(3, "  1.00 21.00")), { line: 3, message: /line of a PDB file/ });
  equal(parsePqr(row(1, "  1.00  1.87") + row(4, "  1.00  1.87")).charges.length, 2);
  throws(() => parsePqr("data_1A63\nloop_\n"), /mmCIF.*pdb2pqr/);
  throws(() => parsePqr(Uint8Array.of(0x1f, 0x8b, 8, 0)), /compressed/);
  for (const empty of ["", "\n\n", "REMARK nothing\nEND\n"]) throws(() => parsePqr(empty), /no atoms/);
});

Deno.test("PQR: fixed columns give back any numbers, touching or not", async () => {
  const coordinate = fc.integer({ min: -999_999, max: 9_999_999 }).map((k) => k / 1000);
  const row = fc.tuple(coordinate, coordinate, coordinate, fc.integer({ min: -20_000, max: 20_000 }), fc.nat(30_000));
  await fc.assert(
    fc.property(row, fc.integer({ min: 1, max: 9999 }), fc.constantFrom(" ", "A", "1"), (numbers, residue, chain) => {
      const [x, y, z, charge, radius] = [...numbers.slice(0, 3), numbers[3] / 1e4, numbers[4] / 1e4];
      const line = `ATOM  12345 HG21 THR ${chain}${String(residue).padStart(4)}    ` +
        `${[x, y, z].map((c) => c.toFixed(3).padStart(8)).join("")}${charge.toFixed(4).padStart(8)} ${
          radius.toFixed(4)
        }`;
      deepEqual(rowsOf(parsePqr(line)), [[x, y, z, charge, radius]]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("PQR: a changed character never drops an atom in silence", async () => {
  const text = `${CLEAN}${FIRST}\n`;
  await fc.assert(
    fc.property(fc.nat(text.length - 1), fc.constantFrom("", " ", "x", "-", ".", "7", "\n"), (at, character) => {
      try {
        equal(parsePqr(text.slice(0, at) + character + text.slice(at + 1)).charges.length, 3);
      } catch (error) {
        ok(error instanceof InputError, error);
      }
    }),
    { seed: 2, numRuns: 2000 },
  );
});

dataTest("PQR: the real files have their known atoms and charge", () => {
  for (const [name, { atoms, charge, zeroRadius }] of Object.entries(readReference().contents)) {
    const { charges, radii } = readPqr(name);
    equal(charges.length, atoms, name);
    below(Math.abs(charges.reduce((a, b) => a + b) - charge), 0.006, name);
    equal(radii.filter((radius) => radius === 0).length, zeroRadius ?? 0, name);
  }
});
