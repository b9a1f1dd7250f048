/* The C interface of Pafnuty's native library.
 *
 * Every call that can fail returns a status, and pf_last_error() then says why. No exception crosses this interface.
 * Objects are opaque handles, freed by pf_release() in any order: each keeps alive what it depends on.
 * Raw pointers are host memory and are read or written only during the call. Blocks live on the device.
 * One thread at a time may use a handle. */
#ifndef PAFNUTY_H_
#define PAFNUTY_H_

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PF_API __attribute__((visibility("default")))

/* Raised with every change to this file that an older caller would notice. */
#define PF_ABI_VERSION 1

typedef struct pf_object* pf_handle;

typedef enum { PF_OK = 0, PF_BAD_ARGUMENT = 1, PF_OUT_OF_MEMORY = 2, PF_FAILED = 3 } pf_status;

/* Complex numbers are stored as real part, imaginary part. */
typedef enum { PF_REAL32 = 0, PF_REAL64 = 1, PF_COMPLEX64 = 2, PF_COMPLEX128 = 3 } pf_scalar;

PF_API int32_t pf_abi_version(void);
/* The message of this thread's last failed call. */
PF_API const char* pf_last_error(void);
PF_API void pf_release(pf_handle object);

/* Devices */

/* The name of the index-th best instruction set that this processor runs, or NULL past the last. */
PF_API const char* pf_instruction_set(int32_t index);
/* threads = 0 takes OpenMP's default. */
PF_API pf_status pf_device_create(int32_t instruction_set, int32_t threads, pf_handle* device);
PF_API pf_status pf_device_threads(pf_handle device, int32_t* threads);

/* Blocks: `width` vectors of `rows` entries, with the vector index fastest. A new block is zero. */

PF_API pf_status pf_block_create(pf_handle device, int32_t scalar, int32_t rows, int32_t width, pf_handle* block);
PF_API pf_status pf_block_write(pf_handle block, const void* values, uint64_t bytes);
PF_API pf_status pf_block_read(pf_handle block, void* values, uint64_t bytes);
/* products[k][c] = conj(blocks[k][:, c]) . y[:, c]. Host numbers are doubles, two for a complex one. */
PF_API pf_status pf_block_dots(const pf_handle* blocks, int32_t count, pf_handle y, double* products, int32_t length);
/* y[:, c] = sum over k of factors[k][c] blocks[k][:, c]. y may be one of the blocks. */
PF_API pf_status pf_block_combine(const pf_handle* blocks, int32_t count, pf_handle y, const double* factors,
                                  int32_t length);

/* Summation */

/* `points` holds x, y, z of each. `cores` is NULL, or a length for each point: kernels that use them take
 * r^2 to be at least core_i core_j. */
PF_API pf_status pf_tree_create(const double* points, const double* cores, int32_t count, int32_t leaf_size,
                                pf_handle* tree);
/* Dual tree traversal with barycentric Lagrange interpolation. theta = 0 sums directly. `scalar` is the precision
 * of the arithmetic: PF_REAL32 or PF_REAL64. */
PF_API pf_status pf_plan_create(pf_handle device, pf_handle targets, pf_handle sources, int32_t degree, double theta,
                                int32_t scalar, pf_handle* plan);
/* Kernel evaluations in one application: particle-particle, particle-cluster, cluster-particle, cluster-cluster. */
PF_API pf_status pf_plan_counts(pf_handle plan, double counts[4]);
/* Both blocks are PF_REAL64, with one row for each point in the caller's order and the kernel's widths. */
PF_API pf_status pf_plan_apply(pf_handle plan, pf_handle kernel, pf_handle strengths, pf_handle fields);
/* 1/r, from a charge to the potential and, if asked, its gradient. Pairs at distance zero are left out. */
PF_API pf_status pf_kernel_coulomb(pf_handle device, int32_t gradient, pf_handle* kernel);

/* Poisson-Boltzmann: see solvation/interface_math-inl.h for the equations */

/* From a charge and a dipole to a scalar and a vector. `ratio` is the solvent's dielectric constant over the solute's.
 */
PF_API pf_status pf_kernel_interface(pf_handle device, double ratio, double kappa, pf_handle* kernel);
/* The boundary integral operator on the points of a plan whose targets are its sources. `nodes` is a PF_REAL64 block
 * with a row for each point: unit normal, the quadrature weights of both unknowns, and both diagonal entries. */
PF_API pf_status pf_boundary_create(pf_handle plan, pf_handle kernel, pf_handle nodes, pf_handle* boundary);
/* x and y are PF_REAL64 vectors with both unknowns of each point in turn. */
PF_API pf_status pf_boundary_apply(pf_handle boundary, pf_handle x, pf_handle y);
/* Multiplies by the inverse of the operator's entries within each leaf of the tree. */
PF_API pf_status pf_boundary_precondition(pf_handle boundary, pf_handle x, pf_handle y);

#ifdef __cplusplus
}
#endif

#endif /* PAFNUTY_H_ */
