// The functions of csrc/include/pafnuty.h.

export const ABI_VERSION = 1;

const TREE_PARAMETERS = ["pointer", "buffer", "buffer", "i32", "i32", "buffer", "buffer", "buffer"] as const;
const HERMITIAN_PARAMETERS = ["i32", "i32", "i32", "buffer", "buffer", "buffer", "buffer", "buffer"] as const;
const APPLY_PARAMETERS = ["pointer", "pointer", "pointer", "pointer", "buffer"] as const;

export const SYMBOLS = {
  pf_abi_version: { parameters: [], result: "i32" },
  pf_last_error: { parameters: [], result: "pointer" },
  pf_release: { parameters: ["pointer"], result: "void" },
  pf_instruction_set: { parameters: ["i32"], result: "pointer" },
  pf_device_create: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  pf_device_threads: { parameters: ["pointer", "buffer"], result: "i32" },
  pf_device_free_memory: { parameters: ["pointer", "buffer"], result: "i32" },
  pf_gpu_open: { parameters: ["buffer"], result: "i32" },
  pf_gpu_traffic: { parameters: ["buffer"], result: "i32" },
  pf_parity_name: { parameters: ["i32"], result: "pointer" },
  pf_parity_run: { parameters: ["i32", "i32", "buffer"], result: "i32" },
  pf_block_create: { parameters: ["pointer", "i32", "i32", "i32", "buffer"], result: "i32" },
  pf_block_view: { parameters: ["pointer", "i32", "buffer"], result: "i32" },
  pf_block_write: { parameters: ["pointer", "buffer", "u64"], result: "i32" },
  pf_block_read: { parameters: ["pointer", "buffer", "u64"], result: "i32" },
  pf_block_dots: { parameters: ["buffer", "i32", "pointer", "buffer", "i32"], result: "i32" },
  pf_block_combine: { parameters: ["buffer", "i32", "pointer", "buffer", "i32"], result: "i32" },
  pf_block_scale_rows: { parameters: ["pointer", "pointer", "pointer"], result: "i32" },
  pf_block_copy_columns: { parameters: ["pointer", "i32", "pointer", "i32", "buffer", "i32", "i32"], result: "i32" },
  pf_block_read_columns: { parameters: ["pointer", "i32", "f64", "buffer", "u64"], result: "i32" },
  pf_block_randomise: { parameters: ["pointer", "i32", "i32"], result: "i32" },
  pf_block_lookup: {
    parameters: ["pointer", "i32", "i32", "i32", "pointer", "pointer", "pointer", "i32"],
    result: "i32",
  },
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
  pf_tensor_create: {
    parameters: ["pointer", "buffer", "buffer", "buffer", "i32", "buffer", "buffer", "i32", "buffer"],
    result: "i32",
  },
  pf_tensor_apply: { parameters: ["pointer", "pointer", "pointer", "i32"], result: "i32" },
  pf_tensor_factor: { parameters: ["pointer", "i32", "buffer", "buffer"], result: "i32" },
  pf_tensor_form_create: { parameters: ["pointer", "pointer", "buffer"], result: "i32" },
  pf_tensor_add_products: { parameters: ["pointer", "pointer", "pointer", "buffer", "i32", "pointer"], result: "i32" },
  pf_corner_moments: { parameters: ["buffer", "buffer", "buffer", "buffer", "buffer", "f64", "buffer"], result: "i32" },
  pf_spheres_create: {
    parameters: [
      "pointer",
      "buffer",
      "buffer",
      "buffer",
      "buffer",
      "buffer",
      "buffer",
      "f64",
      "buffer",
      "i32",
      "buffer",
      "buffer",
      "buffer",
    ],
    result: "i32",
  },
  pf_spheres_add: { parameters: ["pointer", "buffer", "buffer", "f64"], result: "i32" },
  pf_spheres_pull: { parameters: ["pointer", "buffer", "f64", "buffer", "buffer"], result: "i32" },
  pf_spheres_integrate: { parameters: ["pointer", "buffer", "buffer", "i32", "i32", "buffer", "f64"], result: "i32" },
  pf_spheres_move: {
    parameters: ["pointer", "buffer", "buffer", "i32", "i32", "buffer", "f64", "buffer", "buffer"],
    result: "i32",
  },
  pf_projectors_create: {
    parameters: ["pointer", "i32", "i32", "buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  pf_projectors_couple_spins: { parameters: ["pointer", "i32", "buffer", "buffer", "buffer"], result: "i32" },
  pf_projectors_operator_create: { parameters: ["pointer", "buffer", "buffer"], result: "i32" },
  pf_functional_create: { parameters: ["pointer", "buffer", "i32", "buffer", "buffer"], result: "i32" },
  pf_functional_evaluate: {
    parameters: ["pointer", "i32", "buffer", "buffer", "buffer", "buffer", "buffer"],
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
  pf_spinor_operator_create: {
    parameters: ["pointer", "buffer", "buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  pf_fast_diagonalisation_create: {
    parameters: ["pointer", "buffer", "buffer", "buffer", "f64", "buffer"],
    result: "i32",
  },
  pf_cell_products_create: {
    parameters: ["pointer", "i32", "buffer", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  pf_cell_products_add: { parameters: ["pointer", "buffer", "i32", "pointer", "pointer"], result: "i32" },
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
