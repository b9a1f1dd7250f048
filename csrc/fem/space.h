#pragma once

#include "core/buffer.h"
#include "core/device.h"

namespace pafnuty {

// Sums over rows: those of row i are the terms from starts[i] up to starts[i + 1].
struct Constraints {
  struct Term {
    int32_t row;
    // A bit for each axis along which the term is one period on.
    int32_t shift;
    double weight;
  };
  std::vector<int32_t> starts;
  std::vector<Term> terms;
};

// How the cells of a mesh share their nodes, and an order in which threads can add to those without a race.
// Nodes are numbered: unknowns, then fixed ones, then slaves. All but the unknowns are ghosts, which no result holds.
struct Space : Object {
  struct Chunk {
    int32_t begin, end;
  };

  std::shared_ptr<const Device> device;
  int degree = 0;
  std::size_t cells = 0, nodes_per_cell = 0, unknowns = 0, masters = 0, nodes = 0;
  Scratch<int32_t> cell_nodes;
  // The places in each cell, starting with the `first_counts` whose unknowns no cell before it in the order adds to.
  Scratch<uint16_t> places, first_counts;
  // Runs of cells. Those of one colour share no node.
  std::vector<std::vector<Chunk>> colours;
  // Unknowns that cells reach only through slaves.
  std::vector<int32_t> untouched;
  // Each ghost from masters, and the transpose: each of `receivers` from ghosts.
  Constraints expansion, condensation;
  std::vector<int32_t> receivers;
};

}  // namespace pafnuty
