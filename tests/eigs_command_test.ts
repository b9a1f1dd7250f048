import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { parseMatrixMarket } from "../mod.ts";
import { below, close, deepEqual, equal, match, ok, throws } from "./support/assert.ts";
import { DATA, dataTest } from "./support/data.ts";
import { run, Workspace } from "./support/run.ts";

const banner = (words) => `%%MatrixMarket matrix ${words}\n`;
const CHAIN = `${banner("coordinate real symmetric")}% a comment\n3 3 5\n1 1 2\n2 1 -1\n2 2 2\n3 2 -1\n3 3 2\n`;

/** Rows of "real" or "real,imaginary". */
function entriesOf(content) {
  const { size, rows, columns, values, complex } = parseMatrixMarket(content, "a.mtx"), parts = complex ? 2 : 1;
  const full = Array.from({ length: size }, () => Array.from({ length: size }, () => Array(parts).fill(0)));
  rows.forEach((row, k) => full[row][columns[k]].forEach((_, part, entry) => entry[part] += values[parts * k + part]));
  return full.map((row) => row.join(" ")).join("; ");
}

Deno.test("Matrix Market: every format, field and symmetry", () => {
  for (
    const [words, body, expected] of [
      ["coordinate real general", "2 2 4\n1 2 1.5\n2 1 3D0\n1 2 .5\n2 2 0", "0 2; 3 0"],
      ["coordinate integer symmetric", "2 2 2\n2 1 -4\n1 1 7", "7 -4; -4 0"],
      ["coordinate real symmetric", "3 3 2\n1 2 5\n3 2 6", "0 5 0; 5 0 6; 0 6 0"],
      ["coordinate pattern symmetric", "2 2 2\n2 1\n2 2", "0 1; 1 1"],
      ["coordinate pattern general", "2 2 1\n2 1", "0 0; 1 0"],
      ["coordinate complex hermitian", "2 2 2\n2 1 1 2\n1 1 3 0", "3,0 1,-2; 1,2 0,0"],
      ["coordinate complex symmetric", "2 2 1\n2 1 1 2", "0,0 1,2; 1,2 0,0"],
      ["coordinate complex skew-symmetric", "2 2 1\n2 1 0 2", "0,0 0,-2; 0,2 0,0"],
      ["coordinate real general", "1 1 0", "0"],
      ["array real general", "2 2\n1\n2\n3\n4", "1 3; 2 4"],
      ["array integer symmetric", "3 3\n1\n2\n3\n4\n5\n6", "1 2 3; 2 4 5; 3 5 6"],
      ["array real skew-symmetric", "3 3\n1\n2\n3", "0 -1 -2; 1 0 -3; 2 3 0"],
      ["array complex hermitian", "2 2\n1 0\n2 3\n4 0", "1,0 2,-3; 2,3 4,0"],
    ]
  ) equal(entriesOf(banner(words) + body), expected, words);
});

Deno.test("Matrix Market: files as people save them give the clean file's matrix", () => {
  const utf16 = (text) => new Uint8Array(Uint16Array.from(`\ufeff${text}`, (letter) => letter.charCodeAt(0)).buffer);
  const changes = [
    (text) => text.replaceAll("\n", "\r\n"),
    (text) => text.replaceAll(" ", "\t"),
    (text) => text.toUpperCase(),
    (text) => text.replaceAll("\n", " \n\n  "),
    (text) => `Stiffness of a chain\n${text}`,
    (text) => text.trimEnd(),
  ];
  const encodings = [(text) => text, utf16, (text) => new TextEncoder().encode(`\ufeff${text}`)];
  fc.assert(
    fc.property(fc.subarray(changes), fc.constantFrom(...encodings), (chosen, encode) => {
      equal(entriesOf(encode(chosen.reduce((text, change) => change(text), CHAIN))), entriesOf(CHAIN));
    }),
    { seed: 1 },
  );
});

Deno.test("Matrix Market: a broken file gets its cause and its line", () => {
  for (
    const [text, message] of [
      ["", /is empty/],
      ["3 3 1\n1 1 1", /:1: .*banner is missing/],
      [banner("coordinate real"), /:1: the banner is cut short/],
      [banner("coordinate reel general"), /"reel"/],
      [banner("array pattern general"), /cannot be a pattern/],
      [banner("coordinate real general"), /ends before/],
      [CHAIN.replace("3 3 5", "3 4 5"), /:3: the matrix is 3 by 4/],
      [CHAIN.replace("3 3 5", "3 3"), /:3: the line of sizes/],
      [CHAIN.replace("3 3 5", "3000000000 3000000000 5"), /:3: .*3000000000 rows/],
      [CHAIN.replace("3 3 5", "3 3 99999999999"), /truncated: it has 5 of/],
      [CHAIN.replace("3 3 5", "3 3 4"), /:8: there are more than the 4/],
      [CHAIN.replace("2 1 -1", "2 0 -1"), /:5: the column is 0/],
      [CHAIN.replace("2 1 -1", "4 1 -1"), /:5: the row is 4/],
      [CHAIN.replace("2 1 -1", "2 1"), /:5: .*2 fields/],
      [CHAIN.replace("2 1 -1", "2 1 -1 0.5"), /:5: .*4 fields/],
      [CHAIN.replace("2 1 -1", "2 1 nan"), /:5: the value is "nan"/],
      [CHAIN.replace("2 1 -1", "2 1 -1,5"), /decimal point/],
      [CHAIN.replace("real", "integer").replace("2 1 -1", "2 1 1.5"), /:5: .*not an integer/],
      [CHAIN.replace("3 2 -1", "1 2 -1"), /:7: .*entry \(2, 1\) and its mirror/],
      [CHAIN + CHAIN, /:9: a second matrix/],
    ]
  ) throws(() => parseMatrixMarket(text, "a.mtx"), { name: "InputError", message });
});

Deno.test("eigs: the promised keys, gzip, and vectors that NumPy and SciPy read", async () => {
  using folder = new Workspace();
  const hermitian = `${banner("coordinate complex hermitian")}3 3 3\n1 1 2 0\n2 1 0 1\n3 3 5 0\n`;
  const members = Uint8Array.of(...gzipSync(CHAIN.slice(0, 70)), ...gzipSync(CHAIN.slice(70)));
  const result = await folder.json("eigs", folder.write("a.mtx.gz", members));
  result.eigenvalues.forEach((value, j) => close(value, 2 + (j - 1) * Math.SQRT2, 1e-14));
  ok(result.converged && result.residuals.length === 3 && result.iterations >= 0 && result.seconds.total > 0);
  const files = ["x.npy", "x.mtx", "x.csv"].flatMap((name) => ["--output", name]);
  await folder.json(
    "eigs",
    folder.write("h.mtx", hermitian),
    "--mass",
    "a.mtx.gz",
    "--count",
    "2",
    "--which",
    "highest",
    ...files,
  );
  const script = `
import numpy, scipy.io, scipy.linalg
a, b, x = scipy.io.mmread("h.mtx").toarray(), scipy.io.mmread("a.mtx.gz").toarray(), numpy.load("x.npy")
values = numpy.loadtxt("x.csv", delimiter=",", skiprows=1)[:, 0]
print(max(abs(m).max() for m in (a @ x - b @ x * values, x - scipy.io.mmread("x.mtx"), values - scipy.linalg.eigvalsh(a, b)[:0:-1])))`;
  const { stdout, stderr } = await run("/usr/bin/python3", ["-c", script], { cwd: folder.path });
  below(Number.parseFloat(stdout), 1e-13, stderr);
  match((await folder.pafnuty("eigs", "a.mtx.gz")).stdout, /1 +0\.585786437626/);
});

Deno.test("eigs: bad input is exit status 2, no convergence is 1, and neither writes a file", async () => {
  using folder = new Workspace();
  const chain = folder.write("a.mtx", CHAIN), output = ["--output", "x.npy"];
  await folder.refuses(
    ["eigs", folder.write("n.mtx", CHAIN.replace("symmetric", "general")), ...output],
    /n.mtx: .*not symmetric.*\(2, 1\)/,
  );
  await folder.refuses(
    ["eigs", chain, "--mass", folder.write("b.mtx", CHAIN.replace("2 1 -1", "2 1 -3"))],
    /b.mtx: .*not positive definite/,
  );
  await folder.refuses(["eigs", folder.write("cut.gz", gzipSync(CHAIN).subarray(0, 60))], /cut.gz: .*truncated/);
  await folder.refuses(["eigs", chain, "--count", "4"], /from 1 to 3/);
  await folder.refuses(["eigs", chain, "--output", "a.mtx"], /replace an input/);
  await folder.refuses(["eigs", chain, "--output", "x.dat"], /no known format/);
  const lines = Array.from({ length: 500 }, (_, k) => `${k + 1} ${k + 1} ${k}`);
  folder.write("d.mtx", `${banner("coordinate integer general")}500 500 500\n${lines.join("\n")}`);
  const { code, stdout } = await folder.pafnuty("eigs", "d.mtx", "--max-iterations", "1", "--json", ...output);
  deepEqual([code, JSON.parse(stdout).converged, folder.list().includes("x.npy")], [1, false, false]);
});

dataTest("eigs: badly conditioned matrices match LAPACK, by default and by the filter alone", async () => {
  using folder = new Workspace();
  const path = (name) => `${DATA}/eigen/${name}`, reference = JSON.parse(Deno.readTextFileSync(path("reference.json")));
  const script =
    "import sys, numpy, scipy.io; print(*numpy.linalg.eigvalsh(scipy.io.mmread(sys.argv[1]).toarray())[:-7:-1])";
  const highest = (await run("/usr/bin/python3", ["-c", script, path("mhd1280b.mtx")])).stdout.split(" ").map(Number);
  for (
    const [expected, ...args] of [
      [reference["lund_a lowest 6"], path("lund_a.mtx")],
      [reference["lund_a, lund_b lowest 6"], path("lund_a.mtx"), "--mass", path("lund_b.mtx")],
      [reference["lund_a highest 6"], path("lund_a.mtx"), "--which", "highest"],
      [highest, path("mhd1280b.mtx"), "--which", "highest"],
    ]
  ) {
    for (const method of ["auto", "r-chfsi"]) {
      const { eigenvalues } = await folder.json("eigs", ...args, "--tolerance", "1e-12", "--method", method);
      equal(eigenvalues.length, 6);
      eigenvalues.forEach((value, j) => close(value, expected[j], 1e-8));
    }
  }
});
