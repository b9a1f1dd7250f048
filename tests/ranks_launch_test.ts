import { relax } from "../mod.ts";
import { instructionSets } from "../src/native/device.ts";
import { below, deepEqual, equal, match, ok, within } from "./support/assert.ts";
import { ROOT } from "./support/data.ts";
import { dftFolder, QUICK } from "./support/dft_inputs.ts";
import { buildExecutor, onExecutor } from "./support/executor.ts";
import { cases, longTest } from "./support/long.ts";
import { cluster, lennardJones } from "./support/model_energies.ts";
import { mpirun, mpirunFor } from "./support/ranks.ts";
import { run, Workspace } from "./support/run.ts";

const PAFNUTY = `${ROOT}pafnuty`, CORES = navigator.hardwareConcurrency;
/** mpirun would wait a second between its signals, and look for fast networks. */
const env = { OMPI_MCA_odls_base_sigkill_timeout: "0", OMPI_MCA_pml: "ob1", NO_COLOR: "1" };

const DEFAULT_THREADS = ["env", "-uOMP_NUM_THREADS"];

const script = (name) => [Deno.execPath(), "run", "--quiet", "--no-config", "-A", `${ROOT}tests/support/${name}`];
const timesIn = (text, part) => text.split(part).length - 1;

function failedOnce({ code, stdout, stderr }, status, message) {
  deepEqual([code, stdout, timesIn(stderr, message)], [status, "", 1], stderr);
  below(timesIn(stderr, "pafnuty:"), 1.5);
}

Deno.test("ranks: they share the host and one instruction set, and the first stores a workflow's steps", async () => {
  const lowest = instructionSets().at(-1), own = script("ranks_launch.ts");
  // As under srun, which sets none of mpirun's own variables.
  const slurm = [...DEFAULT_THREADS, "-uOMPI_COMM_WORLD_RANK", "-uOMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS=3"];
  const third = [":", "-n", "1", ...slurm, `PAFNUTY_INSTRUCTION_SET=${lowest}`, ...own];
  const { code, stdout, stderr } = await mpirun(2, [...slurm, ...own, ...third], { env });
  deepEqual([code, stderr], [0, ""]);
  const all = JSON.parse(stdout), of = (key) => all.map((found) => found[key]);
  ok(of("threads").every((threads) => threads <= Math.max(1, CORES / 3)));
  below(Math.max(...of("memory")), Deno.systemMemoryInfo().total / 3);
  deepEqual(of("set"), Array(3).fill(lowest));
  deepEqual([of("frames"), of("written")], [[4, 0, 0], [268, 0, 0]]);
  const { freeEnergy } = await lennardJones().compute(cluster(0.2), {});
  for (const found of all) {
    deepEqual([found.resumed, found.straight, found.served], [all[0].straight, all[0].straight, freeEnergy]);
    equal(found.order, "111222");
    // Born's energies are -166/radius.
    deepEqual(found.together, ["AbortError", 8, 6, 2]);
    match(found.seeds, /^InputError: the ranks were given different/);
    match(found.aborted, /^AbortError/);
    deepEqual([found.late, found.refused], ["TimeoutError: late", "InputError: full. Tidy."]);
  }
});

Deno.test("ranks: a fault of a script on any rank ends all, with one message", async () => {
  const quick = [
    ["throw", "2", 1, "Error: it went wrong"],
    ["early", "all", 1, "Error: it went wrong"],
    ["exit", "0", 7, "rank 0 ended with status 7"],
    ["caught", "2", 1, "rank 2 left a computation"],
  ];
  const slow = [
    ...["0", "all"].map((rank) => ["throw", rank, 1, "Error: it went wrong"]),
    ...["early", "timer"].map((fault) => [fault, "2", 1, "Error: it went wrong"]),
    ...["end", "absent"].map((fault) => [fault, "1", 1, "rank 1 ended with status 0"]),
    ["exit", "2", 7, "rank 2 ended with status 7"],
  ];
  await Promise.all(
    cases(quick, slow).map(async ([fault, rank, status, message]) =>
      failedOnce(await mpirun(3, [...script("ranks_faults.ts"), fault, rank], { env }), status, message)
    ),
  );
});

Deno.test("ranks: the last checkpoint survives a killed rank", async () => {
  using folder = new Workspace();
  equal((await mpirun(3, [...script("ranks_faults.ts"), "kill", "1"], { env, cwd: folder.path })).code, 137);
  const indices = [], resume = { content: Deno.readFileSync(`${folder.path}/checkpoint`) };
  const { positions } = await relax(cluster(0.3), lennardJones(), {
    resume,
    onFrame: ({ index }) => void indices.push(index),
  });
  equal(indices[0], 1);
  deepEqual(positions, (await relax(cluster(0.3), lennardJones())).positions);
});

Deno.test("ranks: a command reads stdin, prints and writes once", async () => {
  using folder = new Workspace();
  folder.write("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 5\n2 2 2\n3 3 7\n");
  const options = { env, cwd: folder.path }, piped = 'printf "0 0 0 1\\n2 0 0 3\\n" | "$@"';
  const [sum, eigs] = await Promise.all([
    run("sh", ["-c", piped, "-", ...mpirunFor(3), PAFNUTY, "sum", "/dev/stdin", "--output=p.txt", "--json"], options),
    mpirun(2, [PAFNUTY, "eigs", "a.mtx", "--count=1", "--json"], options),
  ]);
  deepEqual([sum.code, eigs.code, timesIn(sum.stderr, "plan:")], [0, 0, 1], sum.stderr + eigs.stderr);
  equal(JSON.parse(sum.stdout).ranks, 3);
  within(folder.read("p.txt").match(/^[\d.e+-]+/gm).map(Number), [1.5, 0.5], 1e-12);
  within(JSON.parse(eigs.stdout).eigenvalues, [2], 1e-8);
  deepEqual(folder.list(), ["a.mtx", "p.txt"]);
});

Deno.test("ranks: bad input to a command ends all, with one message", async () => {
  const sum = [PAFNUTY, "sum", "absent.txt"], withThird = (...args) => [...sum, ":", "-n", "1", ...args];
  const quick = [[sum, "absent.txt: the file cannot be read"], [
    withThird(...sum, "--odd"),
    'on rank 2: there is no option "--odd"',
  ]];
  const slow = [[withThird(PAFNUTY, "sum", "other.txt"), 'rank 2 was given "sum other.txt"']];
  await Promise.all(
    cases(quick, slow).map(async ([command, message]) => failedOnce(await mpirun(2, command, { env }), 2, message)),
  );
});

Deno.test("ranks: a launch that Open MPI cannot serve is refused once", async () => {
  const doctor = (env) => run(PAFNUTY, ["doctor", "--json"], { env });
  const [first, second, slurm, absent] = await Promise.all([
    ...["0", "1"].map((PMI_RANK) => doctor({ PMI_RANK, PMI_SIZE: "2" })),
    doctor({ SLURM_PROCID: "0", SLURM_STEP_NUM_TASKS: "2" }),
    mpirun(2, [PAFNUTY, "doctor"], { env: { ...env, PAFNUTY_MPI_LIBRARY: "libabsent.so" } }),
  ]);
  failedOnce(first, 2, "another MPI's launcher has started 2 processes");
  deepEqual(second, { code: 2, stdout: "", stderr: "" });
  failedOnce(slurm, 2, "srun without PMIx");
  failedOnce(absent, 1, "Open MPI cannot be loaded: libabsent.so");
  // A batch script is one process, whatever its allocation.
  const batch = await run(PAFNUTY, ["--version"], { env: { SLURM_PROCID: "0", SLURM_NTASKS: "2" } });
  const apart = await run(PAFNUTY, ["--version"], { env: { PMI_RANK: "1", PMI_SIZE: "2", PAFNUTY_MPI: "off" } });
  for (const { stdout } of [batch, apart]) match(stdout, /^pafnuty \d/);
});

Deno.test("ranks: they take a host's GPUs in turn, and share the memory of each", async () => {
  await buildExecutor();
  const own = { ...env, ...onExecutor({ DEVICES: 2, MEMORY: 64, CHECKS: 0 }) };
  const { code, stdout, stderr } = await mpirun(3, script("ranks_gpus.ts"), { env: own });
  equal(code, 0, stderr);
  const all = JSON.parse(stdout);
  deepEqual(all.map(({ gpu }) => gpu.match(/GPU \d of 2/)[0][4]), ["0", "1", "0"]);
  within(all.map(({ memory }) => memory / 2 ** 20), [32, 64, 32], 2);
  within(all.map(({ potential }) => potential), [1.5, 1.5, 1.5], 1e-12);
});

longTest(
  "ranks: a lone rank gets the cores that mpirun's default binding leaves idle, but not the user's",
  async () => {
    const doctor = async (...flags) =>
      JSON.parse((await mpirun(1, [...flags, ...DEFAULT_THREADS, PAFNUTY, "doctor", "--json"], { env })).stdout);
    const { threads, mpi } = await doctor();
    equal(threads, CORES);
    match(mpi, /^Open MPI v\d/);
    equal((await doctor("--bind-to", "hwthread")).threads, 1);
  },
);

longTest("ranks: dynamics writes one trajectory, and resumes on another number of ranks", async () => {
  using folder = dftFolder();
  const md = ["md", "h2.xyz", ...QUICK, "--json"], options = { env, cwd: folder.path };
  const files = ["--trajectory=t.xyz", "--checkpoint=c"], straight = await folder.json(...md.slice(0, -1), "--steps=2");
  equal((await mpirun(3, [PAFNUTY, ...md, ...files, "--steps=1"], options)).code, 0);
  const { stdout, stderr } = await mpirun(2, [PAFNUTY, ...md, ...files, "--steps=2"], options);
  deepEqual([timesIn(stderr, "step    2"), timesIn(folder.read("t.xyz"), "step=")], [1, 3], stderr);
  within(JSON.parse(stdout).positions, straight.positions, 1e-3);
});
