/** One report from a running computation. */
export interface Progress {
  /** What is being done, such as "surface" or "solve". */
  phase: string;
  /** The share of this phase that is done, from 0 to 1. */
  fraction: number;
  /** A few words for a person to read. */
  detail: string;
}

/** What every long computation takes. */
export interface JobOptions {
  /** Aborting it rejects the computation with the signal's reason. */
  signal?: AbortSignal;
  /** Called as the computation advances. */
  onProgress?: (progress: Progress) => void;
}

export const JOB_KEYS = ["signal", "onProgress"] as const;

/** How long a computation may keep the event loop waiting between two reports. */
const YIELD_INTERVAL_MS = 50;

/** The progress, cancellation and phase timings of one computation. */
export class Job {
  /** Several ranks must stop at the same place. If this says so, it has taken an abort over, and throws it later. */
  static defersAbort: (signal: AbortSignal) => boolean = () => false;

  readonly #options: JobOptions;
  readonly #start = performance.now();
  readonly #seconds: Record<string, number> = {};
  #phase = "";
  #detail = "";
  #lastYield = this.#start;

  constructor(options: JobOptions = {}) {
    this.#options = options;
    this.throwIfAborted();
  }

  /** Runs `work` and adds its time to the phase `name`. Phases do not nest. */
  async phase<Result>(name: string, detail: string, work: () => Result | Promise<Result>): Promise<Result> {
    this.#phase = name;
    const start = performance.now();
    await this.report(0, detail);
    const result = await work();
    this.#seconds[name] = (this.#seconds[name] ?? 0) + (performance.now() - start) / 1000;
    return result;
  }

  /** Tells the caller how far the phase is, lets timers and handlers run, and throws if aborted. */
  async report(fraction: number, detail: string = this.#detail): Promise<void> {
    this.#detail = detail;
    this.#options.onProgress?.({ phase: this.#phase, fraction: Math.min(Math.max(fraction, 0), 1), detail });
    if (performance.now() - this.#lastYield > YIELD_INTERVAL_MS) {
      await new Promise((resolve) => setTimeout(resolve, 0));
      this.#lastYield = performance.now();
    }
    this.throwIfAborted();
  }

  throwIfAborted(): void {
    const { signal } = this.#options;
    if (signal?.aborted && !Job.defersAbort(signal)) throw signal.reason;
  }

  get signal(): AbortSignal | undefined {
    return this.#options.signal;
  }

  /** Wall time of each phase so far, and `total`. */
  seconds(): Record<string, number> {
    return { ...this.#seconds, total: (performance.now() - this.#start) / 1000 };
  }
}
