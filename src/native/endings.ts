// How a rank's end, by an error or before its time, becomes that of the job. See csrc/ranks/watch.h.

import { knownLaunch } from "./launch.ts";
import { cString } from "./libc.ts";
import { check, native } from "./library.ts";
import { Ranks } from "./ranks.ts";

/** Without MPI: how long the first rank gets to say what is wrong, and the launcher to end the others after that. */
const FOR_FIRST_MS = 1000, FOR_LAUNCHER_MS = 5000;

/** Ends all ranks, of which one prints its message. If it returns, that is left to the caller. */
export function endRanks(message: string, status: number): void {
  if (!knownLaunch()) return;
  if (joins()) check(native().pf_ranks_fail(cString(`${message}\n`), status));
  giveWay(status);
}

/** The others may be waiting for this rank to join, so it does so even at its end. */
function joins(): boolean {
  try {
    return Ranks.launched().count > 1;
  } catch {
    return false;
  }
}

function giveWay(status: number): void {
  const { index, foreign } = knownLaunch()!;
  if (index === 0) return;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, foreign ? FOR_FIRST_MS : FOR_LAUNCHER_MS);
  if (foreign) Deno.exit(status);
}

/** Deno prints the error and exits, unless a listener of the script's takes it. Then the timer runs. */
function onUncaught(): void {
  if (!knownLaunch()) return;
  if (!joins()) return giveWay(1);
  check(native().pf_ranks_hold_stderr(1));
  setTimeout(() => check(native().pf_ranks_hold_stderr(0)), 0);
}

addEventListener("error", onUncaught);
addEventListener("unhandledrejection", onUncaught);
addEventListener("unload", () => knownLaunch() && joins());
