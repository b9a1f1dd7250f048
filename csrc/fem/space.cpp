#include "fem/space.h"

#include <algorithm>
#include <bit>
#include <utility>
#include <span>

namespace pafnuty {
namespace {

std::span<uint32_t> NodesOf(Space& space, const Space::Chunk& chunk) {
  return {&space.cell_nodes[chunk.begin * space.nodes_per_cell], (chunk.end - chunk.begin) * space.nodes_per_cell};
}

// Sorts chunks by a greedy colouring, so that neighbours in the order seldom wait for one another. The chunks do not
// depend on the number of threads, so neither does any result.
void OrderChunks(Space& space) {
  const int32_t cells = space.cells, length = std::bit_floor(std::clamp<std::size_t>(cells / 32, 1, 512));
  std::vector<uint64_t> taken(space.nodes);
  std::vector<Space::Chunk> colours[65];
  for (int32_t begin = 0; begin < cells; begin += length) {
    const Space::Chunk chunk{begin, std::min(cells, begin + length), {}};
    uint64_t near = 0;
    for (const uint32_t node : NodesOf(space, chunk)) near |= taken[node];
    for (const uint32_t node : NodesOf(space, chunk)) taken[node] |= ~near & (near + 1);
    colours[std::countr_one(near)].push_back(chunk);
  }
  for (const auto& colour : colours) space.chunks.insert(space.chunks.end(), colour.begin(), colour.end());
}

void MarkFirstTouches(Space& space) {
  std::vector<int32_t> last_chunk(space.nodes, -1);
  for (int32_t index = 0; index < std::ssize(space.chunks); ++index) {
    auto& after = space.chunks[index].after;
    for (uint32_t& node : NodesOf(space, space.chunks[index])) {
      const int32_t before = std::exchange(last_chunk[node], index);
      if (before >= 0 && before != index && std::ranges::find(after, before) == after.end()) after.push_back(before);
      node = 2 * node + (before < 0 && node < space.unknowns);
    }
  }
  for (std::size_t node = 0; node < space.unknowns; ++node) space.touched.push_back(last_chunk[node] >= 0);
}

void Transpose(Space& space) {
  const Constraints& sums = space.expansion;
  std::vector<int32_t> next(space.masters);
  for (const int32_t master : sums.rows) ++next[master];
  auto& [starts, rows, weights, shifts] = space.condensation;
  for (std::size_t node = 0; node < space.unknowns; ++node) {
    if (next[node] == 0) continue;
    space.receivers.push_back(node);
    const int32_t begin = starts.back();
    starts.push_back(begin + std::exchange(next[node], begin));
  }
  rows.resize(starts.back());
  weights.resize(starts.back());
  shifts.resize(starts.back());
  for (int32_t ghost = 0; ghost < std::ssize(space.fixed_starts); ++ghost) {
    for (int32_t at = sums.starts[ghost]; at < space.fixed_starts[ghost]; ++at) {
      const int32_t to = next[sums.rows[at]]++;
      rows[to] = ghost;
      weights[to] = sums.weights[at];
      shifts[to] = sums.shifts[at];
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
    Require(space.nodes < 1u << 31, "the mesh has too many nodes");
    space.cell_nodes.assign(cell_nodes, cell_nodes + space.cells * space.nodes_per_cell);
    Require(std::ranges::all_of(space.cell_nodes, [&](std::size_t node) { return node < space.nodes; }),
            "a cell's node is out of range");
    Require(starts[0] == 0 && std::is_sorted(starts, starts + counts[3] + 1), "the slaves' starts must rise from zero");
    Require(starts[counts[3]] == 0 || (masters && weights && shifts), "the slaves' terms are missing");
    Constraints& sums = space.expansion;
    sums.starts.resize(counts[2] + 1);
    space.fixed_starts.resize(counts[2]);
    for (int32_t slave = 0; slave < counts[3]; ++slave) {
      for (const bool fixed : {false, true}) {
        for (int32_t at = starts[slave]; at < starts[slave + 1]; ++at) {
          Require(std::size_t(masters[at]) < space.masters && shifts[at] < 8, "a slave's term is out of range");
          if ((masters[at] >= counts[1]) == fixed) sums.Add(masters[at], weights[at], shifts[at]);
        }
        (fixed ? sums.starts : space.fixed_starts).push_back(sums.rows.size());
      }
    }
    OrderChunks(space);
    MarkFirstTouches(space);
    Transpose(space);
    if (space.device->on_gpu) space.twin = cuda::MakeSpace(space);
    Return(created, result);
  });
}
