#pragma once

#include "core/gpu.h"
#include "linalg/block.h"

namespace pafnuty {

// Sums over rows: those of row i are the terms from starts[i] up to starts[i + 1].
struct Constraints {
  std::vector<int32_t> starts{0}, rows;
  std::vector<double> weights;
  // A bit for each axis along which the term is one period on.
  std::vector<uint8_t> shifts;

  void Add(int32_t row, double weight, uint8_t shift) {
    rows.push_back(row);
    weights.push_back(weight);
    shifts.push_back(shift);
  }
};

// How the cells of a mesh share their nodes, and an order in which threads can add to those without a race.
// Nodes are numbered: unknowns, then fixed ones, then slaves. All but the unknowns are ghosts, which no result holds.
struct Space : Object {
  // A run of cells. It must wait for the earlier chunks that share nodes with it.
  struct Chunk {
    int32_t begin, end;
    std::vector<int32_t> after;
  };

  std::shared_ptr<const Device> device;
  int degree = 0;
  std::size_t cells = 0, nodes_per_cell = 0, unknowns = 0, masters = 0, nodes = 0;
  // Twice the node at each place of each cell, plus one where an unknown is first added to.
  Scratch<uint32_t> cell_nodes;
  std::vector<Chunk> chunks;
  // Whether each unknown is a node of some cell, and not reached through slaves alone. One that is `left` counts too.
  std::vector<bool> touched;
  // Where the terms of each ghost that are fixed nodes begin. They come last.
  std::vector<int32_t> fixed_starts;
  // Each ghost from masters, and the transpose: each of `receivers` from ghosts.
  Constraints expansion, condensation;
  std::vector<int32_t> receivers;
  // See pf_space_leave_rows and pf_space_set_halo.
  std::vector<uint8_t> left;
  std::shared_ptr<Block> halo_x, halo_y;
  // Its tables on the GPU.
  std::shared_ptr<Object> twin;

  // The numbers in each block of the halo, which must fit a step of this width and precision.
  template <class Real>
  std::size_t HaloNumbers(std::size_t width) const {
    if (!halo_x) return 0;
    Require(halo_x->Numbers() == width && halo_x->IsSingle() == std::is_same_v<Real, float>, "the halo does not fit");
    return halo_x->rows * width;
  }
};

namespace cuda {
PF_TWIN std::shared_ptr<Object> MakeSpace(const Space& space);
}

}  // namespace pafnuty
