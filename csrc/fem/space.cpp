#include "fem/space.h"

#include <algorithm>
#include <bit>
#include <utility>
#include <span>

namespace pafnuty {
namespace {

std::span<const int32_t> NodesOf(const Space& space, Space::Chunk chunk) {
  return {&space.cell_nodes[chunk.begin * space.nodes_per_cell], (chunk.end - chunk.begin) * space.nodes_per_cell};
}

// Greedy. The chunks do not depend on the number of threads, so neither does any result.
void ColourChunks(Space& space) {
  const int32_t cells = space.cells, length = std::bit_floor(std::clamp<std::size_t>(cells / 32, 1, 64));
  std::vector<uint64_t> taken(space.nodes);
  for (int32_t begin = 0; begin < cells; begin += length) {
    const Space::Chunk chunk{begin, std::min(cells, begin + length)};
    uint64_t near = 0;
    for (int32_t node : NodesOf(space, chunk)) near |= taken[node];
    const std::size_t colour = std::countr_one(near);
    if (colour == 64) {
      space.colours.resize(std::max<std::size_t>(64, space.colours.size()));
      space.colours.push_back({chunk});
      continue;
    }
    for (int32_t node : NodesOf(space, chunk)) taken[node] |= uint64_t{1} << colour;
    if (colour == space.colours.size()) space.colours.emplace_back();
    space.colours[colour].push_back(chunk);
  }
}

void OrderPlaces(Space& space) {
  std::vector<bool> touched(space.unknowns);
  space.places.resize(space.cell_nodes.size());
  space.first_counts.resize(space.cells);
  std::vector<uint16_t> later;
  for (const auto& colour : space.colours) {
    for (const Space::Chunk& chunk : colour) {
      for (int32_t cell = chunk.begin; cell < chunk.end; ++cell) {
        uint16_t *const start = &space.places[cell * space.nodes_per_cell], *next = start, place = 0;
        later.clear();
        for (const std::size_t node : NodesOf(space, {cell, cell + 1})) {
          if (node < space.unknowns && !touched[node]) {
            touched[node] = true;
            *next++ = place++;
          } else {
            later.push_back(place++);
          }
        }
        space.first_counts[cell] = next - start;
        std::ranges::copy(later, next);
      }
    }
  }
  for (std::size_t node = 0; node < space.unknowns; ++node) {
    if (!touched[node]) space.untouched.push_back(node);
  }
}

void Transpose(Space& space) {
  const auto& [starts, terms] = space.expansion;
  std::vector<int32_t> next(space.masters);
  for (const auto& term : terms) ++next[term.row];
  Constraints& transposed = space.condensation;
  transposed.starts = {0};
  for (std::size_t node = 0; node < space.unknowns; ++node) {
    if (next[node] == 0) continue;
    space.receivers.push_back(node);
    const int32_t begin = transposed.starts.back();
    transposed.starts.push_back(begin + std::exchange(next[node], begin));
  }
  transposed.terms.resize(transposed.starts.back());
  for (int32_t ghost = 0; ghost + 1 < std::ssize(starts); ++ghost) {
    for (int32_t at = starts[ghost]; at < starts[ghost + 1]; ++at) {
      const auto [master, shift, weight] = terms[at];
      if (std::size_t(master) < space.unknowns) transposed.terms[next[master]++] = {ghost, shift, weight};
    }
  }
}

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_space_create(pf_handle device, int32_t degree, const int32_t counts[4], const int32_t* cell_nodes,
                          const int32_t* starts, const int32_t* masters, const double* weights, const uint8_t* shifts,
                          pf_handle* result) {
  return Guarded([&] {
    Require(degree >= 1 && degree <= 8, "the degree must be from 1 to 8");
    Require(counts && cell_nodes && starts && counts[0] > 0 && std::min({counts[1], counts[2], counts[3]}) >= 0,
            "the mesh is empty");
    const auto created = std::make_shared<Space>();
    Space& space = *created;
    space.device = From<Device>(device);
    space.degree = degree;
    space.cells = counts[0];
    space.nodes_per_cell = (degree + 1) * (degree + 1) * (degree + 1);
    space.unknowns = counts[1];
    space.masters = space.unknowns + counts[2];
    space.nodes = space.masters + counts[3];
    space.cell_nodes.assign(cell_nodes, cell_nodes + space.cells * space.nodes_per_cell);
    Require(std::ranges::all_of(space.cell_nodes, [&](std::size_t node) { return node < space.nodes; }),
            "a cell's node is out of range");
    Require(starts[0] == 0 && std::is_sorted(starts, starts + counts[3] + 1), "the slaves' starts must rise from zero");
    Require(starts[counts[3]] == 0 || (masters && weights && shifts), "the slaves' terms are missing");
    space.expansion.starts.resize(counts[2]);
    space.expansion.starts.insert(space.expansion.starts.end(), starts, starts + counts[3] + 1);
    for (int32_t at = 0; at < starts[counts[3]]; ++at) {
      Require(std::size_t(masters[at]) < space.masters && shifts[at] < 8, "a slave's term is out of range");
      space.expansion.terms.push_back({masters[at], shifts[at], weights[at]});
    }
    ColourChunks(space);
    OrderPlaces(space);
    Transpose(space);
    Return(created, result);
  });
}
