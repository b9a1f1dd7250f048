// Both products are batched over the patches. The grid is patches, by tiles of the result's rows, by tiles of columns.

#include "dft/projector_kernels.h"
#include "linalg/tile_product.cuh"

namespace pafnuty::cuda {
namespace {

template <class Real, bool kExpands>
PF_KERNEL(TileProduct<Real>::kThreads)
MultiplyPatches(const __grid_constant__ ProjectorTask<Real> task) {
  using Tile = TileProduct<Real>;
  const Patch& patch = task.patches[blockIdx.x];
  const int top = blockIdx.y * Tile::kRows, left = blockIdx.z * Tile::kColumns, projectors = patch.projectors;
  const std::size_t width = task.step.width;
  const int32_t* rows = task.rows + patch.begin;
  const Real* values = task.values + patch.offset;
  if (top >= (kExpands ? patch.count : projectors)) return;
  if constexpr (kExpands) {
    Tile::Run(
        patch.count - top, width - left, projectors, true, false,
        [&](int i, int k) { return values[(top + i) * projectors + k]; },
        [&](int j, int k) { return task.coupled[(patch.product + k) * width + left + j]; },
        [&](int i, int j, Real sum) { atomicAdd(task.step.y + rows[top + i] * width + left + j, sum); });
  } else {
    Tile::Run(
        projectors - top, width - left, patch.count, false, false,
        [&](int i, int k) { return values[k * projectors + top + i]; },
        [&](int j, int k) { return task.step.x[rows[k] * width + left + j]; },
        [&](int i, int j, Real sum) { task.products[(patch.product + top + i) * width + left + j] = sum; });
  }
}

}  // namespace

template <class Real>
void Project(const ProjectorTask<Real>& task) {
  using Tile = TileProduct<Real>;
  const std::size_t across = Pieces(task.step.width, Tile::kColumns);
  Launch(MultiplyPatches<Real, false>, dim3(task.patch_count, Pieces(task.most_projectors, Tile::kRows), across),
         Tile::kThreads, task);
}

template <class Real>
void Expand(const ProjectorTask<Real>& task) {
  using Tile = TileProduct<Real>;
  const std::size_t width = task.step.width, across = Pieces(width, Tile::kColumns);
  if (task.mixed) {
    ForEach(task.patch_count * task.most_projectors * width, [=] __device__(std::size_t at) {
      const Patch& patch = task.patches[at / width / task.most_projectors];
      const int j = at / width % task.most_projectors;
      if (j >= patch.projectors) return;
      task.mixed[(patch.product + j) * width + at % width] =
          SpinMixed<Real>(task.spins, patch, task.products, width, width / 2, j, at % width);
    });
  }
  ForEach(task.patch_count * task.most_projectors * width, [=] __device__(std::size_t at) {
    const int own = at / width / task.most_projectors, j = at / width % task.most_projectors;
    if (j >= task.patches[own].projectors) return;
    task.coupled[(task.patches[own].product + j) * width + at % width] =
        task.step.alpha * Coupled<Real>(task.patches, own, task.phases, task.complex, task.strengths,
                                        task.mixed ? task.mixed : task.products, width, j, at % width);
  });
  Launch(MultiplyPatches<Real, true>, dim3(task.patch_count, Pieces(task.most_rows, Tile::kRows), across),
         Tile::kThreads, task);
}

template void Project(const ProjectorTask<float>&);
template void Project(const ProjectorTask<double>&);
template void Expand(const ProjectorTask<float>&);
template void Expand(const ProjectorTask<double>&);

}  // namespace pafnuty::cuda
