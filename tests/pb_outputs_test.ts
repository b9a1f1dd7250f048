import { formatCsv } from "../src/formats/csv.ts";
import { below, close, deepEqual, equal, match, ok } from "./support/assert.ts";
import { ROOT } from "./support/data.ts";
import { COULOMB } from "./support/kirkwood.ts";
import { pqrOf } from "./support/molecules.ts";
import { run, Workspace } from "./support/run.ts";

const ION = pqrOf([[1, 2, 3, 1, 2]]);
const BORN = -COULOMB / 4 * (1 - 1 / 80);
const rowsOf = (text) => text.trim().split("\n").map((line) => line.split(","));

Deno.test("pb outputs: an ion's potential in every format and unit, as other programs read them", async () => {
  using folder = new Workspace();
  const outputs = ["s.vtk", "s.ply", "g.dx", "g.dx.gz", "g.cube", "r.json"].flatMap((name) => ["--output", name]);
  const args = ["pb", folder.write("a.pqr", ION), "--salt", "0", "--points", folder.write("p.txt", "1 2 7\n1 3 3\n")];
  const result = await folder.json(...args, ...outputs, "--spacing", "1", "--report", "r.html");
  close(result.potentials[0], COULOMB / (80 * 4), 0.002);
  close(result.potentials[1], COULOMB + 2 * BORN, 0.002);
  equal(JSON.parse(folder.read("r.json")).solvationEnergy, result.solvationEnergy);
  match(folder.read("r.html"), /<canvas/);
  const { stdout, stderr } = await run("/usr/bin/python3", [
    "-c",
    `
import numpy as np, gridData
for name in ['g.dx', 'g.dx.gz']:
    grid = gridData.Grid(name)
    r = np.linalg.norm(np.array(list(grid.centers())) - [1, 2, 3], axis=1)
    exact = ${COULOMB} / 0.596161 * np.where(r > 2, 1 / (80 * r), 1 / r - 1 / 2 + 1 / 160)
    print(abs(grid.grid.ravel() / exact - 1).max(), r.max())`,
  ], { cwd: folder.path });
  for (const line of stdout.trim().split("\n")) {
    const [error, reach] = line.split(" ").map(Number);
    below(error, 0.01, stderr);
    below(12 * Math.sqrt(3), reach);
  }
  await folder.json(...args, "--points-output", "v.csv", "--unit", "V");
  const [header, first] = rowsOf(folder.read("v.csv"));
  equal(header.join(), "x(A),y(A),z(A),potential(V)");
  close(Number(first[3]), 14.399645 / (80 * 4), 0.002);
});

Deno.test("pb outputs: the energy by atom and by residue adds up", async () => {
  using folder = new Workspace();
  const file = folder.write(
    "a.pqr",
    "ATOM 1 N LYS A 7 0 0 0 1 2\nATOM 2 =H LYS A 7 1 0 0 0 1\nATOM 3 O ASP B1001 900 0 0 -2 2\n",
  );
  const { solvationEnergy } = await folder.json(
    "pb",
    file,
    "--salt",
    "0",
    "--by-atom",
    "a.csv",
    "--by-residue",
    "r.csv",
  );
  const atoms = rowsOf(folder.read("a.csv")), residues = rowsOf(folder.read("r.csv"));
  deepEqual(atoms.map((row) => row[1]), ["name", "N", "'=H", "O"]);
  deepEqual(residues.slice(1).map((row) => row.slice(0, 4).join()), ["LYS A 7,1,2,1", "ASP B 1001,3,1,-2"]);
  for (const rows of [atoms, residues]) {
    match(rows[0].at(-1), /kcal\/mol/);
    close(rows.slice(1).reduce((sum, row) => sum + Number(row.at(-1)), 0), solvationEnergy, 1e-12);
    close(Number(rows[1].at(-1)), BORN, 0.01);
  }
});

Deno.test("pb on many files: a bad one costs only its own row", async () => {
  using folder = new Workspace();
  const files = [
    folder.write("a.pqr", ION),
    folder.write("bad.pqr", "ATOM 1"),
    "absent.pqr",
    folder.write("=b.pqr", pqrOf([[0, 0, 0, 2, 2]])),
  ];
  const { code, stderr } = await folder.pafnuty("pb", ...files, "--salt", "0", "--output", "all.csv");
  equal(code, 1);
  match(stderr, /2 of 4 files/);
  const rows = rowsOf(folder.read("all.csv"));
  deepEqual(rows.map((row) => row[0]), ["file", "a.pqr", "bad.pqr", "absent.pqr", "'=b.pqr"]);
  deepEqual([rows[2][1], rows[3][1]], ["", ""]);
  match(rows[2].join(), /bad.pqr:1: a field is missing/);
  close(Number(rows[1][1]), BORN, 0.001);
  close(Number(rows[4][1]), 4 * BORN, 0.001);
  await folder.refuses(["pb", ...files, "--salt", "-1"], /ionic strength/);
  await folder.refuses(["pb", ...files, "--report", "r.html"], /about one molecule/);
  equal([...formatCsv([['a,"b"', -1, "-x", null]])].join(), `"a,""b""",-1,'-x,\n`);
});

Deno.test("pb outputs: mistakes are refused before the solve", async () => {
  using folder = new Workspace();
  const file = folder.write("a.pqr", ION);
  const cases = [
    [["--output", "a.xyz"], /no known format/],
    [["--output", "a.csv", "--by-atom", "./a.csv"], /two outputs/],
    [["--report", "a.pqr"], /replace an input/],
    [["--spacing", "1"], /nothing to act on/],
    [["--output", "g.dx", "--spacing", "0.01"], /at most 100000000/],
    [["--output", "g.dx", "--unit", "eV"], /kcal, kJ, kT, V/],
  ];
  for (const [args, message] of cases) await folder.refuses(["pb", file, ...args], message);
  deepEqual(folder.list(), ["a.pqr"]);
});

Deno.test("a job too large for the memory is refused at once, with a tolerance that fits", async () => {
  using folder = new Workspace();
  const args = ["pb", `${ROOT}examples/1a63.pqr`, "--memory", "0.15"];
  const { code, stderr } = await folder.pafnuty(...args, "--tolerance", "0.0005");
  equal(code, 2);
  ok(!stderr.includes("solve:"));
  ok((await folder.json(...args, "--tolerance", stderr.match(/A tolerance of (\S+) would fit/)[1])).converged);
  await folder.refuses([...args, "--scale", "8"], /GiB.*Use a scale of at most/);
});

Deno.test("Ctrl-C during the solve or the writing leaves no file", async () => {
  for (const stage of ["solve", "write"]) {
    using folder = new Workspace();
    const args = ["pb", folder.write("a.pqr", ION), "--output", "g.dx.gz", "--spacing", "0.15"];
    const child = new Deno.Command(`${ROOT}pafnuty`, { args, cwd: folder.path, stdout: "null", stderr: "piped" })
      .spawn();
    const lines = child.stderr.pipeThrough(new TextDecoderStream()).getReader();
    for (let text = ""; !text.includes("solve:");) text += (await lines.read()).value;
    while (stage === "write" && folder.list().length === 1) await new Promise((resolve) => setTimeout(resolve, 5));
    child.kill("SIGINT");
    equal((await child.status).code, 130);
    await lines.cancel();
    deepEqual(folder.list(), ["a.pqr"]);
  }
});
