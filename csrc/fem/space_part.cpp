// A space that has only some of a domain's cells, or has cells at a cut.

#include "fem/space.h"
#include "pafnuty_ranks.h"

using namespace pafnuty;

pf_status pf_space_leave_rows(pf_handle handle, const uint8_t* left, int32_t count) {
  return Guarded([&] {
    const std::shared_ptr<Space> space = From<Space>(handle);
    // Its handle and this call are all that hold it.
    Require(space.use_count() == 2 && space->left.empty(), "the space is already in use");
    Require(left && std::size_t(count) == space->unknowns, "there must be a flag for each unknown");
    space->left.assign(left, left + count);
    for (uint32_t& marked : space->cell_nodes) marked &= ~uint32_t(marked % 2 && left[marked / 2]);
    for (int32_t row = 0; row < count; ++row) space->touched[row] = space->touched[row] || left[row];
    if (space->twin) space->twin = cuda::MakeSpace(*space);
  });
}

pf_status pf_space_set_halo(pf_handle handle, pf_handle x, pf_handle y) {
  return Guarded([&] {
    Space& space = *From<Space>(handle);
    const Block &values = BlockOn(*space.device, x), &sums = BlockOn(*space.device, y);
    Require(values.IsLike(sums) && values.rows <= space.masters - space.unknowns, "the blocks do not fit the space");
    space.halo_x = From<Block>(x), space.halo_y = From<Block>(y);
  });
}
