import { below, close, deepEqual, equal, match, ok, relativeError, within } from "./support/assert.ts";
import { ROOT } from "./support/data.ts";
import { buildExecutor, onExecutor } from "./support/executor.ts";
import { LONG, longTest } from "./support/long.ts";
import { pqrOf } from "./support/molecules.ts";
import { randomValues } from "./support/random.ts";
import { run, Workspace } from "./support/run.ts";

async function pafnuty(folder, args, env = onExecutor()) {
  await buildExecutor();
  const { stdout, ...rest } = await run(`${ROOT}pafnuty`, [...args, "--json", "--quiet"], { cwd: folder.path, env });
  return { ...rest, json: stdout && JSON.parse(stdout) };
}

/** The results on the GPU, which `auto` has to choose and to name, and on the CPU, which must leave the driver alone. */
async function onBoth(folder, args, settings) {
  const [gpu, cpu] = await Promise.all([
    pafnuty(folder, args, onExecutor(settings)),
    pafnuty(folder, [...args, "--device", "cpu"], onExecutor({ DRIVER: -1 })),
  ]);
  deepEqual([gpu.code, gpu.json.device, cpu.json.device], [0, "cuda", "cpu"], gpu.stderr + cpu.stderr);
  match(gpu.stderr, /Computed on the GPU: host executor/);
  return [gpu.json, cpu.json];
}

const cloud = (count) =>
  [...randomValues(4 * count, 3)].map((value, at) => value + (at % 4 === 3 ? "\n" : " ")).join("");

const firstBarrier = (file) =>
  `${file}:${Deno.readTextFileSync(`${ROOT}csrc/${file}`).split("__syncthreads")[0].split("\n").length}`;

const chain = (size) =>
  `%%MatrixMarket matrix coordinate real symmetric\n${size} ${size} ${2 * size - 1}\n1 1 1\n` +
  Array.from({ length: size - 1 }, (_, k) => `${k + 2} ${k + 2} ${k + 2}\n${k + 2} ${k + 1} 3\n`).join("");

/** Each takes a folder. */
const END_TO_END = {
  async pb(folder) {
    const file = folder.write("pair.pqr", pqrOf([[0, 0, 0, 1, 2], [2.5, 0.5, 0, -0.5, 1.6]]));
    const [gpu, cpu] = await onBoth(folder, ["pb", file, "--tolerance", "0.02"]);
    close(gpu.solvationEnergy, cpu.solvationEnergy, 1e-5);
    close(gpu.coulombEnergy, cpu.coulombEnergy, 1e-12);
  },
  async sum(folder) {
    const file = folder.write("cloud.txt", cloud(5000));
    const [gpu, cpu] = await onBoth(folder, ["sum", file, "--method", "multipole", "--tolerance", "1e-3"]);
    equal(gpu.potentials.length, 5000);
    below(relativeError(gpu.potentials, cpu.potentials), 1e-5);
  },
  async eigs(folder) {
    const file = folder.write("a.mtx", chain(700));
    const [gpu, cpu] = await onBoth(folder, ["eigs", file, "--count", "4", "--method", "r-chfsi"]);
    cpu.eigenvalues.forEach((value, k) => close(gpu.eigenvalues[k], value, 1e-9));
    equal(gpu.eigenvalues.length, 4);
  },
  async "dft with forces and stress"(folder) {
    const file = folder.write("chain.xyz", '2\nLattice="2 0 0 0.3 2 0 0 0 2.2" pbc="T T T"\nSi 0 0 0\nH 1.1 1 1.1\n');
    const mesh = ["--degree", "3", "--cell-size", "2.2", "--accuracy", "1e-2", "--kpoints", "1,1,3"];
    const [gpu, cpu] = await onBoth(folder, ["dft", file, ...mesh, "--forces", "--stress"], LONG ? {} : { CHECKS: 0 });
    close(gpu.freeEnergy, cpu.freeEnergy, 1e-6);
    within([gpu.forces, gpu.stress], [cpu.forces, cpu.stress], 1e-5);
  },
};

if (LONG) {
  END_TO_END["Green iteration"] = async (folder) => {
    const mesh = ["--method", "green", "--degree", "2", "--accuracy", "1e-2", "--vacuum", "9"];
    const [gpu, cpu] = await onBoth(folder, ["dft", folder.write("h.xyz", "1\n\nH 0 0 0\n"), ...mesh], { CHECKS: 0 });
    close(gpu.freeEnergy, cpu.freeEnergy, 1e-5);
  };
}

// The executor takes one core, so they all go at once.
Deno.test("every command runs on the GPU from end to end", async (test) => {
  using folder = new Workspace();
  const together = { sanitizeOps: false, sanitizeResources: false, sanitizeExit: false };
  await Promise.all(
    Object.entries(END_TO_END).map(([name, check]) => test.step({ name, fn: () => check(folder), ...together })),
  );
});

Deno.test("data stays on the GPU in GMRES, CG and the filter", async () => {
  await buildExecutor();
  const script = ["run", "--allow-ffi", "--allow-read", `${ROOT}tests/support/traffic.ts`];
  const { code, stdout, stderr } = await run(Deno.execPath(), script, { env: onExecutor({ CHECKS: 0 }) });
  equal(code, 0, stderr);
  // GMRES exchanges a Hessenberg column and adds a vector to its basis; CG has three dot products, the filter its factors.
  const limits = {
    GMRES: (k) => ({ launches: 32, uploaded: 48 * k + 152, downloaded: 16 * k + 40, allocations: 1 }),
    CG: () => ({ launches: 48, uploaded: 400, downloaded: 24, allocations: 0 }),
    filter: () => ({ launches: 4, uploaded: 64, downloaded: 0, allocations: 0 }),
  };
  for (const [name, runs] of Object.entries(JSON.parse(stdout))) {
    for (const { vectorBytes, steps } of runs) {
      ok(steps.length >= 4 && steps.every(({ launches }) => launches > 0));
      for (const [k, step] of steps.entries()) {
        for (const [key, limit] of Object.entries(limits[name](k))) {
          below(step[key], limit, `${name}, step ${k}: ${key}`);
        }
        below(step.uploaded + step.downloaded, vectorBytes / 3);
      }
    }
  }
});

Deno.test("a GPU that cannot be used is an error for cuda, and a note for auto", async () => {
  using folder = new Workspace();
  const args = ["sum", folder.write("two.txt", "0 0 0 1\n2 0 0 1\n")];
  for (
    const [env, reason, noted] of [
      [onExecutor({ DRIVER: 0 }), /no NVIDIA driver is installed/, false],
      [onExecutor({ DEVICES: 0 }), /sees no GPU/, false],
      [onExecutor({ DRIVER: 12020 }), /serves CUDA 12\.2, and this library needs 13\.0\. Update the driver/, true],
      [onExecutor({ CAPABILITY: 61 }), /capability 6\.1, and 7\.5 or more/, true],
      [onExecutor({ SKIP: firstBarrier("linalg/block.cu") }), /failed its self-test \(vectors/, true],
      [{ ...onExecutor(), PAFNUTY_CUBLAS: "./nothing.so" }, /PAFNUTY_CUBLAS names no cuBLAS/, true],
    ]
  ) {
    const [forced, auto] = await Promise.all(
      [[...args, "--device", "cuda"], args].map((all) => pafnuty(folder, all, env)),
    );
    deepEqual([forced.code, forced.json, auto.code, auto.json.device], [2, "", 0, "cpu"]);
    match(forced.stderr, reason);
    equal(reason.test(auto.stderr), noted, auto.stderr);
  }
});

Deno.test("a GPU that runs out of memory says so", async () => {
  using folder = new Workspace();
  const env = onExecutor({ MEMORY: 24, CHECKS: 0 });
  const foreseen = await pafnuty(folder, ["eigs", folder.write("a.mtx", chain(30000)), "--count", "200"], env);
  deepEqual([foreseen.code, foreseen.json], [2, ""]);
  match(foreseen.stderr, /need 0\.\d+ GiB of memory, and 0\.02\d GiB are free/);
  const met = await pafnuty(folder, ["sum", folder.write("cloud.txt", cloud(300000))], env);
  deepEqual([met.code, met.json], [1, ""]);
  match(met.stderr, /the GPU is out of memory: \d+ MiB more are needed.*choose the device cpu/);
});

longTest("doctor runs the table on a GPU, and fails with it", async () => {
  using folder = new Workspace();
  const [sound, faulty] = await Promise.all(
    [{ CHECKS: 0 }, { SKIP: firstBarrier("linalg/tile_product.cuh") }].map((settings) =>
      pafnuty(folder, ["doctor"], onExecutor(settings))
    ),
  );
  deepEqual([sound.code, sound.json.devices], [0, ["cpu", "cuda"]], sound.stderr);
  ok(sound.json.gpuTests.length > 150 && sound.json.gpuTests.every(({ passed }) => passed));
  equal(faulty.code, 1);
  match(faulty.json.gpuTests.at(-1).fault, /never written|a race/);
});
