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

typedef enum {
  PF_OK = 0,
  PF_BAD_ARGUMENT = 1,
  PF_OUT_OF_MEMORY = 2,
  PF_FAILED = 3,
  PF_CANCELLED = 4,
  /* The machine has none. One that is there and cannot be used gives PF_FAILED. */
  PF_NO_GPU = 5,
} pf_status;

/* Complex numbers are stored as real part, imaginary part. */
typedef enum { PF_REAL32 = 0, PF_REAL64 = 1, PF_COMPLEX64 = 2, PF_COMPLEX128 = 3 } pf_scalar;

/* Lets another thread follow a long call and stop it. Calls that take one also accept NULL. */
typedef struct {
  /* Set it, and the call soon returns PF_CANCELLED. */
  int32_t cancel;
  /* From 0 to 1. */
  float progress;
  /* What pf_last_error() would say on the call's own thread. */
  char error[256];
} pf_monitor;

PF_API int32_t pf_abi_version(void);
/* The message of this thread's last failed call. */
PF_API const char* pf_last_error(void);
PF_API void pf_release(pf_handle object);

/* Devices */

/* The name of the index-th best instruction set that this processor runs, or NULL past the last. */
PF_API const char* pf_instruction_set(int32_t index);
/* threads = 0 takes OpenMP's default. With `on_gpu`, calls may return before the GPU has done their work, and a later
 * one then reports its failure. */
PF_API pf_status pf_device_create(int32_t instruction_set, int32_t threads, int32_t on_gpu, pf_handle* device);
PF_API pf_status pf_device_threads(pf_handle device, int32_t* threads);
PF_API pf_status pf_device_free_memory(pf_handle device, double* bytes);
/* Starts the GPU. Its description lives as long as the process. */
PF_API pf_status pf_gpu_open(const char** description);
/* Since then: the launches, the bytes sent to the GPU, the bytes read from it, and the allocations on it. */
PF_API pf_status pf_gpu_traffic(double counts[4]);

/* The table of cases that compares the GPU's kernels with the CPU's */

typedef struct {
  /* The largest difference of the two results, relative to an entry plus a typical one, and what rounding allows it to
   * be. */
  double error, limit;
  /* Of the case's kernels, without their set-up. */
  double cpu_seconds, gpu_seconds;
} pf_parity;

/* NULL past the last case. */
PF_API const char* pf_parity_name(int32_t index);
/* A case is small, unless it is to be `timed`. */
PF_API pf_status pf_parity_run(int32_t index, int32_t timed, pf_parity* result);

/* Blocks: `width` vectors of `rows` entries, with the vector index fastest. A new block is zero. */

PF_API pf_status pf_block_create(pf_handle device, int32_t scalar, int32_t rows, int32_t width, pf_handle* block);
/* The same memory as a block of fewer and wider rows. Spinors have the rows 2 node + spin, so a view of half as many
 * rows holds all their up components and then all their down components. */
PF_API pf_status pf_block_view(pf_handle block, int32_t rows, pf_handle* view);
PF_API pf_status pf_block_write(pf_handle block, const void* values, uint64_t bytes);
PF_API pf_status pf_block_read(pf_handle block, void* values, uint64_t bytes);
/* products[k][c] = conj(blocks[k][:, c]) . y[:, c]. Host numbers are doubles, two for a complex one. */
PF_API pf_status pf_block_dots(const pf_handle* blocks, int32_t count, pf_handle y, double* products, int32_t length);
/* y[:, c] = sum over k of factors[k][c] blocks[k][:, c]. y may be one of the blocks. */
PF_API pf_status pf_block_combine(const pf_handle* blocks, int32_t count, pf_handle y, const double* factors,
                                  int32_t length);
/* y[r, :] = factors[r] x[r, :]. `factors` is one PF_REAL64 vector. y may be x. */
PF_API pf_status pf_block_scale_rows(pf_handle factors, pf_handle x, pf_handle y);
/* to[:, to_first + c] = factors[c] from[:, from_first + c], or += with `add`. The precisions may differ. */
PF_API pf_status pf_block_copy_columns(pf_handle from, int32_t from_first, pf_handle to, int32_t to_first,
                                       const double* factors, int32_t count, int32_t add);
/* Writes the first `count` vectors of a block in double precision one after another, times `factor`. */
PF_API pf_status pf_block_read_columns(pf_handle block, int32_t count, double factor, double* vectors, uint64_t length);
/* Fills the vectors from `first` on with numbers in (-1, 1) that depend only on the seed and the block's shape. */
PF_API pf_status pf_block_randomise(pf_handle block, int32_t first, int32_t seed);
/* y = factors f(x), or f'(x) with `slope`, or += with `add`, for PF_REAL64 vectors that need not differ. `factors` may
 * be NULL. f is even. Each octave from 2^first_octave up has 2^split pieces of equal length, and each piece a row of
 * four in `table`: a cubic in the distance from its start. f is zero below the pieces and NaN above them. */
PF_API pf_status pf_block_lookup(pf_handle table, int32_t first_octave, int32_t split, int32_t slope, pf_handle x,
                                 pf_handle factors, pf_handle y, int32_t add);

/* Subspaces: blocks of one scalar type, and host matrices stored by rows in `length` doubles. */

/* matrix = x[:, :count]^H y. If it is known to be `hermitian`, only half is computed. */
PF_API pf_status pf_block_gram(pf_handle x, int32_t count, pf_handle y, int32_t hermitian, double* matrix,
                               int32_t length);
/* x = x matrix. With `mixed`, all but the matrix's diagonal is applied in single precision. */
PF_API pf_status pf_block_rotate(pf_handle x, const double* matrix, int32_t length, int32_t mixed);
/* y += x[:, :count] matrix. */
PF_API pf_status pf_block_add_product(pf_handle x, int32_t count, const double* matrix, int32_t length, pf_handle y);
/* All pairs of A x = lambda B x, rising; b may be NULL. The columns of `a` become the vectors, and b is lost.
 * `definite` says whether B is positive definite; if not, there is no result. With B, the lowest pairs can be left
 * `unsolved`: their columns are then an orthonormal basis of their span, and their values its Rayleigh quotients. */
PF_API pf_status pf_hermitian_solve(int32_t size, int32_t complex, int32_t unsolved, double* a, double* b,
                                    double* values, int32_t* definite, pf_monitor* monitor);

/* Operators: they take blocks of any width and precision. A real one takes complex blocks too. */

/* y = alpha A x + beta x + gamma y + source diag(factors). `source` may be NULL, or x. */
PF_API pf_status pf_operator_apply(pf_handle matrix, pf_handle x, pf_handle y, double alpha, double beta, double gamma,
                                   pf_handle source, const double* factors, int32_t length);
/* The entries of row i are those from starts[i] up to starts[i + 1]. */
PF_API pf_status pf_sparse_create(pf_handle device, int32_t rows, int32_t columns, const int32_t* starts,
                                  const int32_t* indices, const double* values, int32_t complex, pf_handle* matrix);
PF_API pf_status pf_dense_create(pf_handle device, int32_t size, const double* values, int32_t complex,
                                 pf_handle* matrix);

/* Finite elements */

/* `counts` holds the numbers of cells, unknowns, fixed nodes and slaves; nodes are numbered in that order. Each cell
 * has (degree + 1)^3 nodes, the last axis fastest. Slave i is the sum, from starts[i] up to starts[i + 1], of a weight
 * times a master, which is an unknown or a fixed node, one period on along each axis whose bit its shift has. */
PF_API pf_status pf_space_create(pf_handle device, int32_t degree, const int32_t counts[4], const int32_t* cell_nodes,
                                 const int32_t* starts, const int32_t* masters, const double* weights,
                                 const uint8_t* shifts, pf_handle* space);
/* S (K + C) S, with a row for each unknown. x has a row for each unknown, or for each fixed node too.
 * `points` along an axis are degree + 1, the nodes themselves, or degree + 2. `rule` holds their weights, the matrix
 * that differentiates at them, and the matrix from the nodes to them. Any of the rest may be NULL:
 * - `metrics` makes K: for each cell, the xx, yy, zz, yz, xz and xy of the form on reference gradients.
 * - `coefficients` makes C, weights included: at each unknown if the points are the nodes, or else at each cell's.
 * - `scales` is the diagonal of S.
 * - `angles` are the Bloch phases of one period along each axis. */
PF_API pf_status pf_cell_operator_create(pf_handle space, int32_t points, const double* rule, const double* metrics,
                                         const double* coefficients, const double* scales, const double angles[3],
                                         pf_handle* matrix);
/* The same with degree + 2 points, for the view of spinors, and with b . sigma added to C. `field` holds x, y, z of b
 * at each cell's points, weights included. */
PF_API pf_status pf_spinor_operator_create(pf_handle space, const double* rule, const double* metrics,
                                           const double* coefficients, const double* field, const double* scales,
                                           const double angles[3], pf_handle* matrix);
/* The inverse of a separable operator plus `shift`, less any mode of level zero. `spectra` holds, for each axis, its
 * levels and then the matrix whose columns are its modes. `nodes` lists the unknowns with the last axis fastest. */
PF_API pf_status pf_fast_diagonalisation_create(pf_handle device, const int32_t sizes[3], const double* spectra,
                                                const int32_t* nodes, double shift, pf_handle* inverse);

/* A matrix along each axis of a grid, of outer[axis] rows and inner[axis] columns. The last axis is the fastest. With
 * `sources`, entry e of the inner grid is factors[e] times row sources[e] of a block of `rows`. */
PF_API pf_status pf_tensor_create(pf_handle device, const int32_t outer[3], const int32_t inner[3],
                                  const double* matrices, int32_t rows, const int32_t* sources, const double* factors,
                                  int32_t complex, pf_handle* map);
/* y = T x, or its transpose, for PF_REAL64 vectors and a map without sources. */
PF_API pf_status pf_tensor_apply(pf_handle map, pf_handle x, pf_handle y, int32_t transposed);
/* Tells pf_tensor_apply that an axis's matrix is `second` times `first`, which have far fewer entries that are not
 * zero. `first` has the matrix's shape. */
PF_API pf_status pf_tensor_factor(pf_handle map, int32_t axis, const double* first, const double* second);
/* T^H diag(weights) T, for a map with sources and whatever the PF_REAL64 vector holds at the time. This operator
 * takes no beta or source, and gamma is 0 or 1. */
PF_API pf_status pf_tensor_form_create(pf_handle map, pf_handle weights, pf_handle* matrix);
/* sums[point][k] += the sum over c of factors[k][c] Re(conj(T x) T y)[point][c], in double precision. y may be x. */
PF_API pf_status pf_tensor_add_products(pf_handle map, pf_handle x, pf_handle y, const double* factors, int32_t length,
                                        pf_handle sums);

/* Adds the integrals of a, or of a b, with the trilinear shapes of each cell's corners to `moments`, as [cell][8].
 * `grid` holds the cells along each axis and the points along a cell's edge, which are `points` in [0, 1]. `weights`
 * holds those of each axis in turn. The fields have `length` numbers, on the host. */
PF_API pf_status pf_corner_moments(const int32_t grid[4], const double* points, const double* weights, const double* a,
                                   const double* b, double length, double* moments);
/* The same functions around `count` centres, on the Gauss points of an unrefined box. All arrays are on the host.
 * `grid` holds the cells along each edge, whether each is periodic, and the points along a cell's edge. `breaks` holds
 * the fractions of each edge's borders in turn, and `rule` the points and then the weights on [0, 1]. `table_sizes`
 * holds the number of radial functions, the pieces of each, and whether they are times r. For each, `cubics` has four
 * coefficients of every piece in sqrt(r/reach) pieces, and four zeros. It stands for 2l + 1 functions with the angular
 * factors sqrt(4 pi/(2l + 1)) Y_lm. `centres` are fractions. `spans` gets each sphere's first cell and cells along each
 * edge. */
PF_API pf_status pf_spheres_create(pf_handle device, const double edges[9], const int32_t grid[7], const double* breaks,
                                   const double* rule, const int32_t table_sizes[3], const int32_t* ls, double reach,
                                   const double* cubics, int32_t count, const double* centres, int32_t* spans,
                                   pf_handle* spheres);
/* Adds each sphere's functions, times its weight, to `fields`, which is [function][point] and has `length` numbers. */
PF_API pf_status pf_spheres_add(pf_handle spheres, const double* weights, double* fields, double length);
/* With s = sum f chi and v = sum f grad chi for the `fields` f, adds to `moments` the integrals of s and v with the
 * corners' trilinear shapes, as [4][cell][8], and to twelve `sums` of each sphere those of v and v (x - centre)^T. */
PF_API pf_status pf_spheres_pull(pf_handle spheres, const double* fields, double length, double* moments, double* sums);
/* The integrals of `count` spheres' functions with products of `sizes[0]` shapes, whose `values` are by point. The next
 * cell's shapes are numbered `sizes[1]` higher. Each sphere has [along a][along b][along c][function] in turn. */
PF_API pf_status pf_spheres_integrate(pf_handle spheres, const int32_t sizes[2], const double* values, int32_t first,
                                      int32_t count, double* integrals, double length);
/* pf_spheres_pull for fields that are the shapes times `weights`, which are laid out as the integrals are. */
PF_API pf_status pf_spheres_move(pf_handle spheres, const int32_t sizes[2], const double* values, int32_t first,
                                 int32_t count, const double* weights, double length, double* moments, double* sums);

/* Density functional theory */

/* Real projectors on blocks of `size` rows. `counts` holds each atom's numbers of projectors and of patches, and
 * `strengths` one number for each projector. `patches` holds each one's number of rows, and the three periods by which
 * they lie beyond the box. Its `rows` rise, and each has the `values` of all its atom's projectors. */
PF_API pf_status pf_projectors_create(pf_handle device, int32_t size, int32_t atoms, const int32_t* counts,
                                      const double* strengths, const int32_t* patches, const int32_t* rows,
                                      const double* values, pf_handle* projectors);
/* From now on they take the view of spinors, and a sparse matrix acts before the strengths. It has the `count` rows
 * 2 projector + spin. Its `columns` count in the same way within the row's atom, and its `values` are complex. */
PF_API pf_status pf_projectors_couple_spins(pf_handle projectors, int32_t count, const int32_t* starts,
                                            const int32_t* columns, const double* values);
/* P diag(strengths) P^H with the Bloch phases of a period. It takes no beta or source, and gamma is 0 or 1. */
PF_API pf_status pf_projectors_operator_create(pf_handle projectors, const double angles[3], pf_handle* matrix);
/* Sums of tensor products between cells of order^3 points, the last axis fastest, in single precision. `counts` holds
 * the numbers of target cells, source cells and panels. A panel is 16 square matrices, as [row][column][term]. Target t
 * has the `products` from starts[t] up to starts[t + 1]: each is a source, a panel for each axis, and a row of weights.
 */
PF_API pf_status pf_cell_products_create(pf_handle device, int32_t order, const int32_t counts[3],
                                         const int32_t* starts, const int32_t* products, const float* panels,
                                         pf_handle* result);
/* y[target] += weight (A x B x C) x[source] for each term of each product. Both blocks are PF_REAL64, and `weights` has
 * rows of 16. */
PF_API pf_status pf_cell_products_add(pf_handle products, const double* weights, int32_t length, pf_handle x,
                                      pf_handle y);
/* The sum of some functionals of libxc, whose names are separated by spaces. Four `spins` are the
 * noncollinear fields of dft/local_spin.h. */
PF_API pf_status pf_functional_create(pf_handle device, const char* names, int32_t spins, int32_t* has_gradient,
                                      pf_handle* functional);
/* Arrays are [spin][point], and `energies` is for each volume. If it has a gradient, `gradients` is [spin][axis][point]
 * in coordinates whose gradients have the products `metric`, and is replaced by the energy's derivatives with respect
 * to it. */
PF_API pf_status pf_functional_evaluate(pf_handle functional, int32_t count, const double* densities, double* gradients,
                                        const double metric[9], double* energies, double* potentials);

/* Summation: trees */

/* `points` holds x, y, z of each. `cores` is NULL, or a length for each point: kernels that use them take r^2 to be at
 * least core_i core_j. With `cube` NULL, tight boxes are halved. Otherwise it holds the centre and half width of a cube
 * around the points, which is cut into eighths; these are exact if all four numbers are small multiples of one power
 * of two. */
PF_API pf_status pf_tree_create(pf_handle device, const double* points, const double* cores, int32_t count,
                                int32_t leaf_size, const double* cube, pf_monitor* monitor, pf_handle* tree);
/* A tree over the points of a grid, or of its six faces, which are never stored. `axes` holds the rising coordinates
 * along x, then y, then z. Points are numbered with z fastest. It serves as targets only. */
PF_API pf_status pf_tree_create_grid(pf_handle device, const double* axes, const int32_t counts[3], int32_t faces_only,
                                     int32_t leaf_size, const double* cube, pf_monitor* monitor, pf_handle* tree);
/* The number of leaves, and of ordered pairs of points that share one. */
PF_API pf_status pf_tree_census(pf_handle tree, double census[2]);

/* Summation: kernels */

typedef enum {
  PF_COULOMB = 0,  /* 1/sqrt(r^2 + p^2) */
  PF_YUKAWA = 1,   /* exp(-p r)/r */
  PF_SINE = 2,     /* sin(p r)/r */
  PF_GAUSSIAN = 3, /* exp(-p r^2) */
} pf_radial;

/* A source is a charge, followed by a dipole if `dipoles`. A target gets the potential, followed by its gradient if
 * `gradient`. Pairs at distance zero are left out. */
PF_API pf_status pf_kernel_radial(pf_handle device, int32_t radial, double p, int32_t dipoles, int32_t gradient,
                                  pf_handle* kernel);
/* The same for a function of r^2 in polynomial pieces, NaN outside them. Each octave from 2^first_octave up has 2^split
 * pieces of equal length. coefficients[piece][k] multiplies t^k, with t from -1 to 1 along the piece. */
PF_API pf_status pf_kernel_tabulated(pf_handle device, const double* coefficients, int32_t pieces, int32_t degree,
                                     int32_t first_octave, int32_t split, int32_t dipoles, int32_t gradient,
                                     pf_handle* kernel);

/* Summation: plans */

typedef enum {
  PF_DIRECT = 0,
  /* Radial kernels, on two trees with the same cube. It takes `accuracy`; the methods below take `degree` and `theta`.
   */
  PF_MULTIPOLE = 1,
  /* Barycentric Lagrange interpolation of any kernel. */
  PF_DUAL_TREE = 2,
  PF_PARTICLE_CLUSTER = 3,
  PF_CLUSTER_PARTICLE = 4,
  /* From charges to potentials: of a radial kernel, and for Taylor's series of Coulomb's or Yukawa's. The Taylor
   * particle-cluster treecode takes the interface kernel too. */
  PF_HERMITE = 5,
  PF_TAYLOR_PARTICLE_CLUSTER = 6,
  PF_TAYLOR_CLUSTER_PARTICLE = 7,
  /* The Cartesian fast multipole method, for the interface kernel on trees of cubes. `degree` is the order at the
   * leaves. It rises by one a level towards the root, or stays fixed. */
  PF_CARTESIAN = 8,
  PF_CARTESIAN_FIXED = 9,
} pf_method;

/* `scalar` is the precision of the pair interactions: PF_REAL32, which suits methods 1 to 4, or PF_REAL64. */
PF_API pf_status pf_plan_create(pf_handle device, pf_handle targets, pf_handle sources, int32_t method, int32_t scalar,
                                int32_t degree, double theta, double accuracy, pf_handle* plan);
/* Both blocks are PF_REAL64 with a row for each point, in the caller's order. A row holds the kernel's strengths, or
 * fields, of each of any number of vectors in turn. */
PF_API pf_status pf_plan_apply(pf_handle plan, pf_handle kernel, pf_handle strengths, pf_handle fields,
                               pf_monitor* monitor);
/* Of the last application: the pairs of particle-particle, particle-cluster, cluster-particle and cluster-cluster
 * interactions, and the degree. */
PF_API pf_status pf_plan_report(pf_handle plan, double report[5]);

/* Poisson-Boltzmann: see solvation/interface_math-inl.h for the equations */

/* From a charge and a dipole to a scalar and a vector. `ratio` is the solvent's dielectric constant over the solute's.
 */
PF_API pf_status pf_kernel_interface(pf_handle device, double ratio, double kappa, pf_handle* kernel);
/* The boundary integral operator on the points of a plan whose targets are its sources. `nodes` is a PF_REAL64 block
 * with a row for each point: unit normal, the quadrature weights of both unknowns, and both diagonal entries. */
PF_API pf_status pf_boundary_create(pf_handle plan, pf_handle kernel, pf_handle nodes, pf_handle* boundary);
/* The same with a node for each flat triangle, whose equations are averaged over it. `centroids` is the nodes' tree,
 * and `corners` has a row of nine for each. The plan has one or three points of equal weight for each triangle in turn.
 * They serve all pairs but those whose centroids are within `closeness` times the sum of their radii. Those take a rule
 * for the number of corners that they share, from 0 to 3. `rules` holds the four in turn, of `sizes` rows each: a point
 * of either triangle, and a weight. The point (s, t) is A + s (B - A) + t (C - B), with shared corners first. */
PF_API pf_status pf_boundary_create_galerkin(pf_handle plan, pf_handle kernel, pf_handle nodes, pf_handle centroids,
                                             pf_handle corners, pf_handle rules, const int32_t sizes[4],
                                             double closeness, pf_handle* boundary);
/* x and y are PF_REAL64 vectors with both unknowns of each point in turn. */
PF_API pf_status pf_boundary_apply(pf_handle boundary, pf_handle x, pf_handle y);
/* Multiplies by the inverse of the operator's entries within each leaf of the tree. */
PF_API pf_status pf_boundary_precondition(pf_handle boundary, pf_handle x, pf_handle y);
/* Divides by the operator's diagonal. */
PF_API pf_status pf_boundary_jacobi(pf_handle boundary, pf_handle x, pf_handle y);

#ifdef __cplusplus
}
#endif

#endif /* PAFNUTY_H_ */
