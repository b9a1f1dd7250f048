import { InputError } from "../core/errors.ts";
import { checkChoice, checkInteger, checkKeys, checkRange } from "../core/validate.ts";
import "./endings.ts";
import { testedGpu } from "./gpu.ts";
import { Handle } from "./handle.ts";
import { check, native } from "./library.ts";
import { Ranks } from "./ranks.ts";

/** Where a computation runs. */
export interface DeviceOptions {
  /** Default "auto": the GPU if there is one that passes a quick self-test, and else the CPU. */
  kind?: "auto" | "cpu" | "cuda";
  /** Default: `OMP_NUM_THREADS`, or else every core. Under MPI it is of each rank, and the default is its share. */
  threads?: number;
  /** The most that a solvation job may use, in GiB. Default: what is free. */
  memory?: number;
  /** One of those that `./pafnuty doctor` lists. Default: the best. */
  instructionSet?: string;
}

const MAX_THREADS = 1024;

/** The instruction sets that this processor runs, the best first. */
export function instructionSets(): string[] {
  const names: string[] = [];
  for (let name; (name = native().pf_instruction_set(names.length)) !== null;) {
    names.push(Deno.UnsafePointerView.getCString(name));
  }
  return names;
}

/** Which device a choice comes to, with a sentence for the user unless that is the CPU as a matter of course. */
export function chooseDevice(wanted: DeviceOptions["kind"] = "auto"): { device: "cpu" | "cuda"; note?: string } {
  if (checkChoice("the device", wanted, ["auto", "cpu", "cuda"]) === "cpu") return { device: "cpu" };
  const gpu = testedGpu();
  if (gpu.fault === undefined) return { device: "cuda", note: `Computed on the GPU: ${gpu.description}.` };
  if (wanted === "cuda") throw new InputError(`no GPU can be used: ${gpu.fault}`, "The device cpu or auto needs none");
  return { device: "cpu", note: gpu.absent ? undefined : `Computed on the CPU. The GPU was not used: ${gpu.fault}.` };
}

export class Device extends Handle {
  readonly instructionSet: string;
  readonly threads: number;
  /** They give another computation the same device. */
  readonly options: DeviceOptions;
  /** The rows of its blocks are split over these. */
  readonly ranks: Ranks;
  readonly #memory: number;
  readonly #others = new Map<Ranks, Device>();

  constructor(options: DeviceOptions = {}, ranks: Ranks = Ranks.ALONE) {
    checkKeys(options, ["kind", "threads", "memory", "instructionSet"]);
    const threads = options.threads === undefined ? 0 : checkInteger("threads", options.threads, 1, MAX_THREADS);
    const memory = options.memory === undefined
      ? Infinity
      : 2 ** 30 * checkRange("the memory in GiB", options.memory, 0.01, 1e6);
    // The ranks share out their hosts as they join.
    const world = Ranks.world(), available = instructionSets();
    const instructionSet = checkChoice("the instruction set", options.instructionSet ?? available[0], available);
    const onGpu = Number(chooseDevice(options.kind).device === "cuda");
    // All ranks repeat the small steps of a solver, and must round them alike.
    if (ranks === world && !world.areAlike("device", onGpu, instructionSet)) {
      throw new InputError(
        "the ranks differ in their device or instruction set",
        "Give each rank a GPU, or choose the device cpu on all",
      );
    }
    super((result) => native().pf_device_create(available.indexOf(instructionSet), threads, onGpu, result));
    this.instructionSet = instructionSet;
    const used = new Int32Array(1);
    check(native().pf_device_threads(this.pointer, used));
    this.threads = used[0];
    this.options = { ...options };
    this.ranks = ranks;
    this.#memory = memory;
  }

  /** The same for another group. It lasts as long as this one. */
  over(ranks: Ranks): Device {
    if (ranks === this.ranks) return this;
    if (!this.#others.has(ranks)) this.#others.set(ranks, new Device(this.options, ranks));
    return this.#others.get(ranks)!;
  }

  /** For work that only the host does, such as building trees. */
  static host(threads?: number): Device {
    return new Device({ kind: "cpu", threads });
  }

  /** In bytes: the least that any of its ranks has, which all must ask together. */
  freeMemory(): number {
    const bytes = new Float64Array(1);
    check(native().pf_device_free_memory(this.pointer, bytes));
    return -this.ranks.max(-Math.min(bytes[0], this.#memory));
  }

  override [Symbol.dispose](): void {
    for (const other of this.#others.values()) other[Symbol.dispose]();
    super[Symbol.dispose]();
  }
}
