import * as fc from "fast-check";
import { formatNpy, parseNpy } from "../src/formats/npy.ts";
import { formatNumberTable, parseNumberTable } from "../src/formats/number_table.ts";
import { below, close, deepEqual, equal, match, relativeError, throws } from "./support/assert.ts";
import { makeCloud } from "./support/clouds.ts";
import { directFields, yukawa } from "./support/direct_sum.ts";
import { run, Workspace } from "./support/run.ts";

const PAIR = "0 0 0 1\n0 0 2 -3\n";
const npyOf = (values, shape) => Uint8Array.from(formatNpy(values, shape).flatMap((part) => [...part]));

async function numpy(folder, script) {
  const { code, stdout, stderr } = await run("/usr/bin/python3", ["-c", `import numpy as np\n${script}`], {
    cwd: folder.path,
  });
  equal(code, 0, stderr);
  return stdout.trim();
}

Deno.test("tables: the ways in which people write one", () => {
  const variants = [
    "1 2.5 -3\n4e0\t5 6",
    "\ufeffx,y,z\r\n1,2.5,-3\r\n,,\r\n4, 5, 6,\r\n",
    'My points, run 2\n\n"x";"y";"z"\n"1";"2.5";"-3"\n4;5;6',
    "# made by hand\n 1  2.5  -3  # first\n+4 5. 0.6D1\n",
  ];
  for (const text of variants) deepEqual([...parseNumberTable(text).values], [1, 2.5, -3, 4, 5, 6], text);
  deepEqual(parseNumberTable("Q (e), X [nm], Y, Z\n1,2,3,4").names, ["q", "x", "y", "z"]);
});

Deno.test("tables: faults are located", () => {
  const cases = [
    ["1 2 3\n4 5", /:2: the row has 2 numbers, but line 1 has 3/],
    ["1 2 nan\n4 5 6", /:1: the value in column 3 is "nan"/],
    ["1,2,3\n4,,6", /:2: the value in column 2 is ""/],
    ["1 2 3\nend", /:2: the value in column 1 is "end"/],
    ["1,2,3\n#N/A,5,6", /:2: the value in column 1 is "#N\/A"/],
    ["0,1,2,3\n0.5,0.5,0.5,1", /:1: .*pandas/],
    ["1,5 2,5 3,5", /decimal point/],
    ["1,5;2,5;3,5", /decimal point/],
    ['"1,5","2,5","3,5"', /decimal point/],
  ];
  for (const [text, message] of cases) throws(() => parseNumberTable(text, "a"), message);
});

Deno.test("tables and .npy: what is written reads back exactly, and no truncation passes", async () => {
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
  await fc.assert(
    fc.property(fc.array(fc.tuple(number, number, number), { minLength: 1 }), fc.nat(), (rows, cut) => {
      const table = { values: Float64Array.from(rows.flat()), rows: rows.length, columns: 3, names: ["x", "y", "z"] };
      for (const style of ["text", "csv"]) {
        deepEqual(parseNumberTable([...formatNumberTable(table, style)].join("")), table);
      }
      const bytes = npyOf(table.values, [rows.length, 3]);
      deepEqual(parseNpy(bytes).values, table.values);
      throws(() => parseNpy(bytes.subarray(0, cut % bytes.length)), { name: "InputError" });
    }),
    { seed: 6, numRuns: 200 },
  );
});

Deno.test(".npy: we read what NumPy writes, and it reads what we write", async () => {
  using folder = new Workspace();
  await numpy(
    folder,
    `a = np.array([[0, 0, 0, 1, 2], [0, 0, 2, -3, 4]])
for k, b in enumerate([a, a.astype('>f8'), a.astype('f4'), np.asfortranarray(a * 1.0)]): np.save(f'{k}.npy', b)
np.lib.format.write_array(open('4.npy', 'wb'), a * 1.0, version=(2, 0))
np.save('complex.npy', a * 1j)`,
  );
  for (const k of [0, 1, 2, 3, 4]) {
    deepEqual(
      parseNpy(Deno.readFileSync(`${folder.path}/${k}.npy`)).values,
      Float64Array.of(0, 0, 0, 1, 2, 0, 0, 2, -3, 4),
    );
  }
  await folder.refuses(["sum", "complex.npy"], /not a real number/);
  await folder.json("sum", "0.npy", "--gradient", "--output", "many.npy");
  await folder.json("sum", folder.write("a.txt", PAIR), "--output", "one.npy");
  const printed = await numpy(
    folder,
    "print(np.load('one.npy').round(12).tolist(), np.load('many.npy')[0].round(12).tolist())",
  );
  equal(printed, "[-1.5, 0.5] [[-1.5, 0.0, 0.0, -0.75], [2.0, 0.0, 0.0, 1.0]]");
});

Deno.test("sum command: dipoles, targets, a kernel and CSV", async () => {
  using folder = new Workspace();
  const { points, charges } = makeCloud("cube", 200),
    dipoles = points.map(Math.sin),
    targets = makeCloud("sphere", 30).points;
  const row = (array, k) => array.subarray(3 * k, 3 * k + 3).join();
  folder.write("s.csv", [...charges].map((q, k) => `${row(points, k)},${q},${row(dipoles, k)}`).join("\n"));
  const args = ["s.csv", "--dipoles", "--gradient", "--targets", folder.write("t.npy", npyOf(targets, [30, 3]))];
  const result = await folder.json("sum", ...args, "--kernel", "yukawa", "--kappa", "2");
  const exact = directFields(yukawa(2), targets, points, { charges, dipoles });
  deepEqual([result.sources, result.targets, result.converged], [200, 30, true]);
  below(
    relativeError(result.potentials, exact.potentials) + relativeError(result.gradients.flat(), exact.gradients),
    1e-12,
  );
});

Deno.test("sum command: a header names the columns, and a grid gives the targets", async () => {
  using folder = new Workspace();
  const turned = await folder.json(
    "sum",
    folder.write("d.txt", "x y z mz my mx q\n0 0 0 1 0 0 0\n0 0 2 0 0 0 3"),
    "--dipoles",
  );
  below(relativeError(turned.potentials, [1.5, 0.25]), 1e-14);
  const file = folder.write("a.csv", ",q,z,y,x\n0,5,0,0,1\n");
  await folder.json("sum", file, "--grid", "-1,0,0,1,1,1,2,1,2", "--output", "out.csv");
  const [header, ...rows] = folder.read("out.csv").trim().split("\n");
  equal(header, "potential");
  rows.forEach((value, k) => close(Number(value), 5 / [2, Math.sqrt(5), 1, Math.SQRT2][k], 1e-14));
  match((await folder.pafnuty("sum", folder.write("b.txt", PAIR))).stdout, /^# potential\n-1\.[45]\d*\n0\.[45]\d*\n$/);
});

Deno.test("sum command: bad files exit with 2 and leave the output alone", async () => {
  using folder = new Workspace();
  const good = npyOf(Float64Array.of(0, 0, 0, 1, 0, 0, 2, -3), [2, 4]), file = folder.write("a.txt", PAIR);
  const cases = [
    [[folder.write("cut.npy", good.subarray(0, -3))], /cut.npy: the file is truncated/],
    [[folder.write("huge.npy", npyOf(new Float64Array(4), [3e9, 4]))], /3000000000 rows. Give at most/],
    [[folder.write("nan.npy", npyOf(Float64Array.of(0, 0, 0, 1, 0, NaN, 2, -3), [2, 4]))], /row 2 holds NaN/],
    [[folder.write("three.txt", "0 0 0\n")], /3 columns. Write x y z q/],
    [[folder.write("r.csv", "x,y,z,radius,charge\n0,0,0,1,1")], /"radius" would be summed/],
    [[file, "--dipoles"], /x y z mx my mz/],
    [[file, "--tolerance", "1e-16"], /cannot be reached/],
    [[file, "--kappa", "1"], /coulomb kernel has no kappa/],
    [[file, "--grid", "1,2,3"], /9 numbers/],
    [[file, "--targets", "out.npy"], /replace an input/],
  ];
  folder.write("out.npy", "earlier");
  for (const [args, message] of cases) await folder.refuses(["sum", ...args, "--output", "out.npy"], message);
  equal(folder.read("out.npy"), "earlier");
});
