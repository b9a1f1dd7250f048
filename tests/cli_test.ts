import { below, close, deepEqual, equal, match, ok } from "./support/assert.ts";
import { ROOT } from "./support/data.ts";
import { kirkwoodEnergy, sphereRows, SPHERES } from "./support/kirkwood.ts";
import { pqrOf, shellRows } from "./support/molecules.ts";
import { run, Workspace } from "./support/run.ts";

const ION = pqrOf([[0, 0, 0, 1, 2]]);

Deno.test("pb: the flags reach the physics, and --json has the promised keys", async () => {
  using folder = new Workspace();
  const sphere = { ...SPHERES[2], physics: { epsIn: 3, epsOut: 12, salt: 0.4, temperature: 200 } };
  const file = folder.write("my sphere.pqr", pqrOf(sphereRows(sphere)));
  const result = await folder.json(
    "pb",
    file,
    "--eps-in",
    "3",
    "--eps-out=12",
    "--salt",
    "0.4",
    "--temperature",
    "200",
    "--threads",
    "1",
  );
  close(result.solvationEnergy, kirkwoodEnergy(sphere), 0.002);
  close(result.surfaceArea, 25 * Math.PI, 0.001);
  deepEqual([result.atoms, result.converged], [3, true]);
  ok(result.coulombEnergy < 0 && result.vertices > 0 && result.iterations > 0 && result.seconds.solve > 0);
});

Deno.test("surface: writes a mesh that pb reads", async () => {
  using folder = new Workspace();
  const file = folder.write("a.pqr", ION),
    result = await folder.json("surface", file, "--scale", "4", "--output", "m.vert");
  close(result.volume, 32 / 3 * Math.PI, 0.001);
  deepEqual([result.triangles, result.components], [2 * result.vertices - 4, 1]);
  deepEqual(folder.list(), ["a.pqr", "m.face", "m.vert"]);
  const given = await folder.json("pb", file, "--mesh", "m.vert", "--quadrature", "corrected");
  close(given.solvationEnergy, (await folder.json("pb", file, "--scale", "4")).solvationEnergy, 1e-5);
  folder.write("m.face", folder.read("m.face").split("\n").slice(4).join("\n"));
  await folder.refuses(["pb", file, "--mesh", "m.vert"], /m.face:\d+: the mesh is open/);
});

Deno.test("doctor: reports the machine and passes its self-tests", async () => {
  using folder = new Workspace();
  const result = await folder.json("doctor", "--threads", "3");
  deepEqual([result.libraryPath, result.threads, result.devices], [`${ROOT}lib/libpafnuty.so`, 3, ["cpu"]]);
  ok(result.instructionSet && result.selfTests.length > 0 && result.selfTests.every(({ passed }) => passed));
});

Deno.test("bad usage and bad input exit with 2, and name the cause", async () => {
  using folder = new Workspace();
  const file = folder.write("a.pqr", ION);
  const cases = [
    [[], /Usage/],
    [["bp"], /no command "bp"/],
    [["pb"], /FILE.pqr is missing/],
    [["pb", "none.pqr"], /none.pqr: the file cannot be read: no such file/],
    [["pb", "."], /folder/],
    [["pb", folder.write("empty.pqr", "")], /empty.pqr: the file has no atoms/],
    [
      ["pb", folder.write("out.pqr", ION + pqrOf([[5, 0, 0, 1, 0]])), "--json"],
      /out.pqr:2: the charge of atom 2 lies outside/,
    ],
    [["pb", file, "--epsin", "2"], /no option "--epsin"/],
    [["pb", file, "--salt"], /--salt has no value/],
    [["pb", file, "--salt", "-1"], /ionic strength.* is -1/],
    [["pb", file, "--salt", "150mM"], /--salt is "150mM"/],
    [["pb", file, "--salt", "0", "--salt", "1"], /twice/],
    [["pb", file, "--eps-in", "0"], /dielectric constant is 0/],
    [["pb", file, "--temperature", "0"], /temperature/],
    [["pb", file, "--probe", "-1"], /probe radius is -1/],
    [["pb", file, "--tolerance", "0"], /tolerance is 0/],
    [["pb", file, "--scale", "2", "--tolerance", "0.01"], /only one/],
    [["pb", file, "--scale", "1000"], /limit/],
    [["pb", file, "--cavities", "drop"], /keep, fill/],
    [["pb", file, "--threads", "1.5"], /whole number/],
    [["surface", file, "--device", "tpu"], /auto, cpu, cuda/],
    [["surface", file, "--output", "no/such.vert"], /cannot be written/],
    [["surface", file, "--output", "a.pqr"], /\.vert/],
  ];
  for (const [args, message] of cases) await folder.refuses(args, message);
  equal(folder.read(file), ION);
});

Deno.test("no convergence exits with 1, and prints no energy as if it were right", async () => {
  using folder = new Workspace();
  const args = [
    "pb",
    folder.write("a.pqr", pqrOf(shellRows(4, 12).map((row) => row.with(3, 1)))),
    "--max-iterations",
    "1",
  ];
  const text = await folder.pafnuty(...args), json = await folder.pafnuty(...args, "--json");
  deepEqual([text.code, text.stdout, json.code, JSON.parse(json.stdout).converged], [1, "", 1, false]);
  match(text.stderr, /did not converge/);
});

Deno.test("every command explains itself", async () => {
  using folder = new Workspace();
  const names = [...(await folder.pafnuty("--help")).stdout.matchAll(/^ {2}(\w+)/gm)].map((found) => found[1]);
  below(3, names.length);
  for (const name of names) match((await folder.pafnuty(name, "--help")).stdout, /--json.*--threads.*--device/s);
});

Deno.test("progress is a bar on a terminal, and plain lines elsewhere", async () => {
  using folder = new Workspace();
  const { stderr } = await folder.pafnuty("pb", folder.write("a.pqr", ION));
  match(stderr, /^solve: /m);
  ok(!stderr.includes("\r"));
  const env = { TERM: "xterm", LAUNCHER: `${ROOT}pafnuty` };
  const terminal = await run("script", ["-qec", '"$LAUNCHER" pb a.pqr', "/dev/null"], {
    cwd: folder.path,
    env,
    stdin: "null",
  });
  match(terminal.stdout, /solve +[█░]{24} +\d+%.*Solvation energy/s);
});
