/* The part of the C interface that joins the processes of an MPI job. The conventions are those of pafnuty.h.
 *
 * A call that takes a group is collective: all its ranks make it, in the same order. A NULL group is this rank alone.
 */
#ifndef PAFNUTY_RANKS_H_
#define PAFNUTY_RANKS_H_

#include "pafnuty.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Loads and starts Open MPI. `place` gets this rank's index and the number of ranks. */
PF_API pf_status pf_ranks_world(int32_t place[2], pf_handle* ranks);
/* Loads Open MPI without starting it, and names its version. */
PF_API pf_status pf_ranks_version(const char** version);
/* Takes this rank's part of the cores that mpirun's default binding leaves idle. It needs no MPI. */
PF_API pf_status pf_ranks_take_cores(void);
/* From now on this rank may use all that the job has of its host. */
PF_API pf_status pf_ranks_take_host(void);
/* All ranks of the job meet. `odd_rank` gets the first whose digest is not the first rank's, or 0. The job ends here if
 * a rank is exiting instead, and elsewhere if a rank waits in vain for one that is here. */
PF_API pf_status pf_ranks_meet(uint64_t digest, int32_t* odd_rank);
/* Ends the job with this exit status. Of the ranks that fail together, one prints its message. */
PF_API pf_status pf_ranks_fail(const char* message, int32_t status);
/* Keeps stderr back, or lets it through again. If the process fails meanwhile, what was kept is its message. */
PF_API pf_status pf_ranks_hold_stderr(int32_t hold);
/* The ranks of one colour form a group, in their order. */
PF_API pf_status pf_ranks_split(pf_handle ranks, int32_t colour, pf_handle* group);
/* Replaces each number by its sum over the ranks, or by its largest. */
PF_API pf_status pf_ranks_reduce(pf_handle ranks, double* values, uint64_t count, int32_t largest);
PF_API pf_status pf_ranks_broadcast(pf_handle ranks, void* data, uint64_t bytes, int32_t root);
/* One message to or from each rank, this one included. An empty one is not sent. */
PF_API pf_status pf_ranks_exchange(pf_handle ranks, const void* const* sent, const uint64_t* sent_bytes,
                                   void* const* received, const uint64_t* received_bytes);
/* So far, of this rank: the messages that it has sent and their bytes, the reductions and broadcasts that it has joined
 * and their bytes, and the seconds that it has waited. */
PF_API pf_status pf_ranks_traffic(double counts[5]);

/* A plan that moves rows from one block to another. `counts` holds, for each rank, the number of runs of rows that go
 * to it, and then for each the number that come from it. A run is a first row and a length, and they are in that order.
 */
PF_API pf_status pf_rows_create(pf_handle device, pf_handle ranks, const int32_t* counts, const int32_t* runs,
                                pf_handle* plan);
/* Starts to set or `add` the rows, or with `back`, to take them the opposite way. With `shares`, rank r has only the
 * vectors from shares[2r] up to shares[2r + 1] at the far end, and its block there is NULL if that is none. With `bits`
 * of 8, 10, 12, 14 or 16, single precision travels in block floating point. `from` must stay as it is until the finish.
 */
PF_API pf_status pf_rows_start(pf_handle plan, pf_handle from, pf_handle to, int32_t back, int32_t add,
                               const int32_t* shares, int32_t bits);
PF_API pf_status pf_rows_finish(pf_handle plan);
/* Sets a block to zero, as before rows are added to it. */
PF_API pf_status pf_block_clear(pf_handle block);

/* The space's operators leave it to another's to start the rows that are flagged: they add only their product there. */
PF_API pf_status pf_space_leave_rows(pf_handle space, const uint8_t* left, int32_t count);
/* From now on, its operators take the values of the first fixed nodes from x, and set y to their products there. */
PF_API pf_status pf_space_set_halo(pf_handle space, pf_handle x, pf_handle y);

/* From now on, products with the projectors are summed over the ranks that have rows of an atom. Those that this rank
 * shares with rank r are `atoms` from starts[r] up to starts[r + 1], in an order that both have. */
PF_API pf_status pf_projectors_share(pf_handle projectors, pf_handle ranks, const int32_t* starts,
                                     const int32_t* atoms);

/* pf_tree_create and pf_tree_create_grid, with the leaves split over the ranks by recursive bisection. Every rank gives
 * all the points. The work is balanced for a sum from the tree `sources`, or if that is NULL from these points.
 *
 * Plans and boundary operators on split trees are collective, and their blocks have rows for a rank's own points only.
 * A direct plan from a split tree to a whole one gives the fields of this rank's sources. */
PF_API pf_status pf_tree_split(pf_handle device, pf_handle ranks, pf_handle sources, const double* points,
                               const double* cores, int32_t count, int32_t leaf_size, const double* cube,
                               pf_monitor* monitor, pf_handle* tree);
PF_API pf_status pf_tree_split_grid(pf_handle device, pf_handle ranks, pf_handle sources, const double* axes,
                                    const int32_t counts[3], int32_t faces_only, int32_t leaf_size, const double* cube,
                                    pf_monitor* monitor, pf_handle* tree);
/* This rank's points of a split tree: how many, and unless `numbers` is NULL, the number of the point of each row. */
PF_API pf_status pf_tree_own(pf_handle tree, int32_t* count, int32_t* numbers);
/* Of the last application, on this rank: the sources that it imported, and the expansions. */
PF_API pf_status pf_plan_imports(pf_handle plan, double counts[2]);

#ifdef __cplusplus
}
#endif

#endif /* PAFNUTY_RANKS_H_ */
