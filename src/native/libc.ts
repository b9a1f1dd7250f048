// What the loader needs of the C library. With it, finding the native library takes no permission but --allow-ffi.

import { NativeError } from "../core/errors.ts";

const SYMBOLS = {
  getenv: { parameters: ["buffer"], result: "pointer" },
  setenv: { parameters: ["buffer", "buffer", "i32"], result: "i32" },
  unsetenv: { parameters: ["buffer"], result: "i32" },
  access: { parameters: ["buffer", "i32"], result: "i32" },
  open: { parameters: ["buffer", "i32"], result: "i32" },
  pread: { parameters: ["i32", "buffer", "usize", "i64"], result: "isize" },
  close: { parameters: ["i32"], result: "i32" },
} as const;
const F_OK = 0, O_RDONLY = 0;

let opened: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;

function libc(): Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] {
  if (Deno.build.os !== "linux") throw new NativeError(`Pafnuty runs on Linux, and this is ${Deno.build.os}.`);
  return (opened ??= Deno.dlopen("libc.so.6", SYMBOLS)).symbols;
}

export function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/** An environment variable. An empty one counts as absent. */
export function setting(name: string): string | undefined {
  const value = libc().getenv(cString(name));
  return value && Deno.UnsafePointerView.getCString(value) || undefined;
}

export function changeSetting(name: string, value: string): void {
  libc().setenv(cString(name), cString(value), 1);
}

/** Gives those of the variables that have no value one, for as long as `work` runs. */
export function withDefaults<Result>(defaults: Record<string, string>, work: () => Result): Result {
  const absent = Object.keys(defaults).filter((name) => setting(name) === undefined);
  try {
    for (const name of absent) libc().setenv(cString(name), cString(defaults[name]), 1);
    return work();
  } finally {
    for (const name of absent) libc().unsetenv(cString(name));
  }
}

export function exists(path: string): boolean {
  return libc().access(cString(path), F_OK) === 0;
}

/** The lines of a short text file. Nothing if it cannot be read. */
export function linesOf(path: string): string[] | undefined {
  const bytes = read(path, 0n, 4096);
  return bytes.length === 0 ? undefined : new TextDecoder().decode(bytes).trim().split("\n");
}

/** Whether an ELF file ends before its last table does. Loading such a file would kill the process. */
export function isCutShort(path: string): boolean {
  const header = read(path, 0n, 64), fields = new DataView(header.buffer);
  if (!new TextDecoder().decode(header).startsWith("\x7fELF\x02")) return false;
  // e_shoff + e_shentsize × e_shnum
  const end = fields.getBigInt64(40, true) + BigInt(fields.getUint16(58, true) * fields.getUint16(60, true));
  return end > 0n && read(path, end - 1n, 1).length === 0;
}

/** At most `length` bytes, and none of a file that cannot be read. */
function read(path: string, offset: bigint, length: number): Uint8Array {
  const file = libc().open(cString(path), O_RDONLY), bytes = new Uint8Array(length);
  if (file < 0) return new Uint8Array();
  const count = Number(libc().pread(file, bytes, BigInt(length), offset));
  libc().close(file);
  return bytes.subarray(0, Math.max(count, 0));
}
