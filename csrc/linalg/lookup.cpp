#include "linalg/lookup.h"

#include "linalg/block.h"

using namespace pafnuty;

pf_status pf_block_lookup(pf_handle table, int32_t first_octave, int32_t split, int32_t slope, pf_handle x_handle,
                          pf_handle factors, pf_handle y, int32_t add) {
  return Guarded([&] {
    Require(first_octave > -1023 && first_octave < 1024 && split >= 0 && split <= 20, "the pieces are out of range");
    Block &x = *From<Block>(x_handle), &cubics = BlockOn(*x.device, table);
    const Device& device = *x.device;
    const std::size_t count = x.rows;
    const Lookup lookup{.cubics = cubics.Doubles(cubics.rows, 4),
                        .x = x.Doubles(count, 1),
                        .factors = factors ? BlockOn(device, factors).Doubles(count, 1) : nullptr,
                        .y = BlockOn(device, y).Doubles(count, 1),
                        .first = int64_t{1023 + first_octave} << split,
                        .pieces = int64_t(cubics.rows),
                        .shift = 52 - split,
                        .slope = slope != 0,
                        .add = add != 0};
    if (device.on_gpu) return cuda::LookUp(lookup, count);
#pragma omp parallel for num_threads(device.threads) firstprivate(lookup) if (count > 4096)
    for (std::size_t at = 0; at < count; ++at) lookup(at);
  });
}
