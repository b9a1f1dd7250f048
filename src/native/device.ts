import { InputError } from "../core/errors.ts";
import { checkChoice, checkInteger, checkKeys, checkRange } from "../core/validate.ts";
import { Handle } from "./handle.ts";
import { check, native } from "./library.ts";

/** Where a computation runs. */
export interface DeviceOptions {
  /** Default "auto": the best that is available. */
  kind?: "auto" | "cpu" | "cuda";
  /** Default: `OMP_NUM_THREADS`, or else every core. */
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

export class Device extends Handle {
  readonly kind = "cpu";
  readonly instructionSet: string;
  readonly threads: number;
  readonly #memory: number;

  constructor(options: DeviceOptions = {}) {
    checkKeys(options, ["kind", "threads", "memory", "instructionSet"]);
    if (checkChoice("the device", options.kind ?? "auto", ["auto", "cpu", "cuda"]) === "cuda") {
      throw new InputError("this version has no CUDA back end", "Choose the device cpu or auto");
    }
    const threads = options.threads === undefined ? 0 : checkInteger("threads", options.threads, 1, MAX_THREADS);
    const memory = options.memory === undefined
      ? Infinity
      : 2 ** 30 * checkRange("the memory in GiB", options.memory, 0.01, 1e6);
    const available = instructionSets();
    const instructionSet = checkChoice("the instruction set", options.instructionSet ?? available[0], available);
    super((result) => native().pf_device_create(available.indexOf(instructionSet), threads, result));
    this.instructionSet = instructionSet;
    const used = new Int32Array(1);
    check(native().pf_device_threads(this.pointer, used));
    this.threads = used[0];
    this.#memory = memory;
  }

  /** In bytes. */
  freeMemory(): number {
    const bytes = new Float64Array(1);
    check(native().pf_device_free_memory(this.pointer, bytes));
    return Math.min(bytes[0], this.#memory);
  }
}
