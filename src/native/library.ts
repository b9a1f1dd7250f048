// Loads the native library on first use, and turns its status codes into exceptions. See csrc/include/pafnuty.h.

import { NativeError } from "../core/errors.ts";

const ABI_VERSION = 1;

const TREE_PARAMETERS = ["pointer", "buffer", "buffer", "i32", "i32", "buffer", "buffer", "buffer"] as const;
const HERMITIAN_PARAMETERS = ["i32", "i32", "buffer", "buffer", "buffer", "buffer", "buffer"] as const;
const APPLY_PARAMETERS = ["pointer", "pointer", "pointer", "pointer", "buffer"] as const;

const SYMBOLS = {
  pf_abi_version: { parameters: [], result: "i32" },
  pf_last_error: { parameters: [], result: "pointer" },
  pf_release: { parameters: ["pointer"], result: "void" },
  pf_instruction_set: { parameters: ["i32"], result: "pointer" },
  pf_device_create: { parameters: ["i32", "i32", "buffer"], result: "i32" },
  pf_device_threads: { parameters: ["pointer", "buffer"], result: "i32" },
  pf_device_free_memory: { parameters: ["pointer", "buffer"], result: "i32" },
  pf_block_create: { parameters: ["pointer", "i32", "i32", "i32", "buffer"], result: "i32" },
  pf_block_write: { parameters: ["pointer", "buffer", "u64"], result: "i32" },
  pf_block_read: { parameters: ["pointer", "buffer", "u64"], result: "i32" },
  pf_block_dots: { parameters: ["buffer", "i32", "pointer", "buffer", "i32"], result: "i32" },
  pf_block_combine: { parameters: ["buffer", "i32", "pointer", "buffer", "i32"], result: "i32" },
  pf_block_scale_rows: { parameters: ["pointer", "pointer", "pointer"], result: "i32" },
  pf_block_copy_columns: { parameters: ["pointer", "i32", "pointer", "i32", "buffer", "i32", "i32"], result: "i32" },
  pf_block_read_columns: { parameters: ["pointer", "i32", "f64", "buffer", "u64"], result: "i32" },
  pf_block_randomise: { parameters: ["pointer", "i32", "i32"], result: "i32" },
  pf_block_gram: { parameters: ["pointer", "i32", "pointer", "i32", "buffer", "i32"], result: "i32" },
  pf_block_rotate: { parameters: ["pointer", "buffer", "i32", "i32"], result: "i32" },
  pf_block_add_product: { parameters: ["pointer", "i32", "buffer", "i32", "pointer"], result: "i32" },
  pf_hermitian_solve: { parameters: HERMITIAN_PARAMETERS, result: "i32" },
  pf_hermitian_solve_async: {
    name: "pf_hermitian_solve",
    parameters: HERMITIAN_PARAMETERS,
    result: "i32",
    nonblocking: true,
  },
  pf_operator_apply: {
    parameters: ["pointer", "pointer", "pointer", "f64", "f64", "f64", "pointer", "buffer", "i32"],
    result: "i32",
  },
  pf_sparse_create: {
    parameters: ["pointer", "i32", "i32", "buffer", "buffer", "buffer", "i32", "buffer"],
    result: "i32",
  },
  pf_dense_create: { parameters: ["pointer", "i32", "buffer", "i32", "buffer"], result: "i32" },
  pf_space_create: {
    parameters: ["pointer", "i32", "buffer", "buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  pf_cell_operator_create: {
    parameters: ["pointer", "i32", "buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  pf_fast_diagonalisation_create: {
    parameters: ["pointer", "buffer", "buffer", "buffer", "f64", "buffer"],
    result: "i32",
  },
  pf_tree_create: { parameters: TREE_PARAMETERS, result: "i32" },
  pf_tree_create_async: { name: "pf_tree_create", parameters: TREE_PARAMETERS, result: "i32", nonblocking: true },
  pf_tree_create_grid: {
    parameters: ["pointer", "buffer", "buffer", "i32", "i32", "buffer", "buffer", "buffer"],
    result: "i32",
    nonblocking: true,
  },
  pf_tree_census: { parameters: ["pointer", "buffer"], result: "i32" },
  pf_kernel_radial: { parameters: ["pointer", "i32", "f64", "i32", "i32", "buffer"], result: "i32" },
  pf_kernel_tabulated: {
    parameters: ["pointer", "buffer", "i32", "i32", "i32", "i32", "i32", "i32", "buffer"],
    result: "i32",
  },
  pf_plan_create: {
    parameters: ["pointer", "pointer", "pointer", "i32", "i32", "i32", "f64", "f64", "buffer"],
    result: "i32",
  },
  pf_plan_apply: { parameters: APPLY_PARAMETERS, result: "i32" },
  pf_plan_apply_async: { name: "pf_plan_apply", parameters: APPLY_PARAMETERS, result: "i32", nonblocking: true },
  pf_plan_report: { parameters: ["pointer", "buffer"], result: "i32" },
  pf_kernel_interface: { parameters: ["pointer", "f64", "f64", "buffer"], result: "i32" },
  pf_boundary_create: { parameters: ["pointer", "pointer", "pointer", "buffer"], result: "i32" },
  pf_boundary_create_galerkin: {
    parameters: ["pointer", "pointer", "pointer", "pointer", "pointer", "pointer", "buffer", "f64", "buffer"],
    result: "i32",
  },
  pf_boundary_apply: { parameters: ["pointer", "pointer", "pointer"], result: "i32" },
  pf_boundary_precondition: { parameters: ["pointer", "pointer", "pointer"], result: "i32" },
  pf_boundary_jacobi: { parameters: ["pointer", "pointer", "pointer"], result: "i32" },
} as const satisfies Deno.ForeignLibraryInterface;

type Symbols = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

let symbols: Symbols | undefined;

export function libraryPath(): string {
  return decodeURIComponent(new URL("../../lib/libpafnuty.so", import.meta.url).pathname);
}

/** The library's functions. It stays loaded for the life of the process. */
export function native(): Symbols {
  return symbols ??= load();
}

function load(): Symbols {
  const path = libraryPath(), remedy = "Run ./pafnuty doctor in the checkout to build it.";
  let loaded: Symbols;
  try {
    loaded = withShortSpins(() => Deno.dlopen(path, SYMBOLS).symbols);
  } catch (cause) {
    if (cause instanceof Deno.errors.NotCapable) throw cause;
    throw new NativeError(`${path} cannot be loaded: ${(cause as Error).message}. ${remedy}`, { cause });
  }
  const version = loaded.pf_abi_version();
  if (version !== ABI_VERSION) throw new NativeError(`${path} has ABI ${version}, not ${ABI_VERSION}. ${remedy}`);
  return loaded;
}

/**
 * OpenMP's idle threads spin for milliseconds by default, which makes every call ten times slower as soon as another
 * program wants a core. The runtime reads its settings once, as it loads. The user's own settings stand.
 */
function withShortSpins<Result>(open: () => Result): Result {
  const libc = Deno.dlopen("libc.so.6", {
    getenv: { parameters: ["buffer"], result: "pointer" },
    setenv: { parameters: ["buffer", "buffer", "i32"], result: "i32" },
    unsetenv: { parameters: ["buffer"], result: "i32" },
  });
  const [spins, policy, count] = ["GOMP_SPINCOUNT", "OMP_WAIT_POLICY", "2000"]
    .map((text) => new TextEncoder().encode(`${text}\0`));
  const unset = libc.symbols.getenv(spins) === null && libc.symbols.getenv(policy) === null;
  try {
    if (unset) libc.symbols.setenv(spins, count, 0);
    return open();
  } finally {
    if (unset) libc.symbols.unsetenv(spins);
    libc.close();
  }
}

/** Throws unless a call's status is PF_OK. */
export function check(status: number): void {
  if (status !== 0) throw new NativeError(Deno.UnsafePointerView.getCString(native().pf_last_error()!));
}
