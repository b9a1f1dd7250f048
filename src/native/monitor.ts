import { NativeError } from "../core/errors.ts";
import type { Job } from "../core/job.ts";

// The layout of pf_monitor, in bytes.
const PROGRESS_AT = 4, ERROR_AT = 8, MONITOR_BYTES = 264;
const POLL_MS = 50;

/** Waits for a native call on another thread, reporting its progress. If the job is aborted, it stops the call first. */
export async function monitored(job: Job, call: (monitor: Uint8Array<ArrayBuffer>) => Promise<number>): Promise<void> {
  job.throwIfAborted();
  const monitor = new Uint8Array(MONITOR_BYTES), progress = new Float32Array(monitor.buffer, PROGRESS_AT, 1);
  const pending = call(monitor);
  let stopped: { reason: unknown } | undefined;
  const stop = (reason: unknown): void => {
    stopped ??= { reason };
    monitor[0] = 1;
  };
  const timer = setInterval(() => job.report(progress[0]).catch(stop), POLL_MS);
  const status = await pending.finally(() => clearInterval(timer));
  if (stopped) throw stopped.reason;
  if (status !== 0) {
    throw new NativeError(new TextDecoder().decode(monitor.subarray(ERROR_AT, monitor.indexOf(0, ERROR_AT))));
  }
}
