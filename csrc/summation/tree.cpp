#include "summation/tree.h"

namespace pafnuty {
namespace {

// Squared distances then fit single precision.
constexpr double kMaxCoordinate = 1e18;
// The points that one task sorts.
constexpr int kChunk = 1 << 14;

using Parts = std::array<Extent, 8>;

// A cluster that is being cut.
struct Division {
  int cluster;
  Point cut;
  Parts parts{};
};

std::optional<Point> ChooseCut(const Cluster& cluster, int leaf_size, bool cubes) {
  if (cluster.count <= leaf_size || cluster.low == cluster.high) return {};
  const auto& [centre, half] = cluster.box;
  if (cubes) {
    // The centres of still smaller cubes would be rounded.
    const double reach = std::max({std::abs(centre[0]), std::abs(centre[1]), std::abs(centre[2]), 1e-100});
    return half[0] > 0x1p-43 * reach ? std::optional(centre) : std::nullopt;
  }
  const int axis = std::ranges::max_element(half) - half.begin();
  Point cut{kInfinity, kInfinity, kInfinity};
  cut[axis] = centre[axis] > cluster.low[axis] ? centre[axis] : cluster.high[axis];
  return cut;
}

void Append(Tree& tree, const Extent& extent, const Box& box, int begin, int parent) {
  const int level = parent < 0 ? 0 : tree.clusters[parent].level + 1;
  tree.clusters.push_back({extent, box, box.Radius(), begin, level, parent});
}

void AppendChildren(Tree& tree, const Division& division) {
  const Cluster parent = tree.clusters[division.cluster];
  tree.clusters[division.cluster].child = tree.clusters.size();
  for (int part = 0, begin = parent.begin; part < 8; begin += division.parts[part++].count) {
    if (division.parts[part].count == 0) continue;
    Box eighth = parent.box;
    for (int axis = 0; axis < 3; ++axis) {
      eighth.half_width[axis] /= 2;
      eighth.centre[axis] += part >> axis & 1 ? eighth.half_width[axis] : -eighth.half_width[axis];
    }
    Append(tree, division.parts[part], tree.cube ? eighth : division.parts[part].Bounds(), begin, division.cluster);
  }
  tree.clusters[division.cluster].child_end = tree.clusters.size();
}

// `divide` fills in the parts of one level's divisions.
void Grow(Tree& tree, const Extent& whole, int leaf_size, const std::function<void(std::vector<Division>&)>& divide) {
  Require(leaf_size >= 1, "the leaf size must be positive");
  tree.level_starts.push_back(0);
  if (whole.count == 0) return;
  const Box root = tree.cube.value_or(whole.Bounds());
  for (int axis = 0; axis < 3; ++axis) {
    Require(whole.low[axis] >= -kMaxCoordinate && whole.high[axis] <= kMaxCoordinate, "a coordinate is beyond 1e18");
    const double centre = root.centre[axis], half = root.half_width[axis];
    Require(!tree.cube ||
                (half <= 8 * kMaxCoordinate && whole.low[axis] >= centre - half && whole.high[axis] <= centre + half),
            "the cube does not hold the points");
  }
  Append(tree, whole, root, 0, -1);
  while (tree.level_starts.back() < std::ssize(tree.clusters)) {
    std::vector<Division> divisions;
    for (int index = tree.level_starts.back(); index < std::ssize(tree.clusters); ++index) {
      const auto cut = ChooseCut(tree.clusters[index], leaf_size, tree.cube.has_value());
      cut ? divisions.push_back({index, *cut}) : tree.leaves.push_back(index);
    }
    tree.level_starts.push_back(tree.clusters.size());
    divide(divisions);
    for (const Division& division : divisions) AppendChildren(tree, division);
  }
}

// Moves the members of each division from one array to the other, sorted by part and otherwise in order.
void SortByPart(const Tree& tree, std::vector<Division>& divisions, const Tree::Member* from, Tree::Member* to,
                const Workers& workers) {
  struct Chunk {
    Division* division;
    int begin, end;
    Parts parts{};
    std::array<int, 8> next{};
  };
  std::vector<Chunk> chunks;
  for (Division& division : divisions) {
    const int begin = tree.clusters[division.cluster].begin, end = begin + tree.clusters[division.cluster].count;
    for (int at = begin; at < end; at += std::min(kChunk, end - at)) {
      chunks.push_back({&division, at, at + std::min(kChunk, end - at)});
    }
  }
  workers.For(chunks.size(), [&](std::size_t index) {
    Chunk& chunk = chunks[index];
    const Point cut = chunk.division->cut;
    Parts parts{};
    for (int i = chunk.begin; i < chunk.end; ++i) {
      parts[PartOf(from[i].position, cut)].Add({1, from[i].position, from[i].position});
    }
    chunk.parts = parts;
  });
  for (Chunk& chunk : chunks) {
    for (int part = 0; part < 8; ++part) {
      chunk.next[part] = chunk.division->parts[part].count;
      chunk.division->parts[part].Add(chunk.parts[part]);
    }
  }
  workers.For(chunks.size(), [&](std::size_t index) {
    const Chunk& chunk = chunks[index];
    const Point cut = chunk.division->cut;
    auto next = chunk.next;
    for (int part = 0, start = tree.clusters[chunk.division->cluster].begin; part < 8; ++part) {
      next[part] += start;
      start += chunk.division->parts[part].count;
    }
    for (int i = chunk.begin; i < chunk.end; ++i) to[next[PartOf(from[i].position, cut)]++] = from[i];
  });
}

std::optional<Box> CubeFrom(const double* cube) {
  return cube ? std::optional(Box{{cube[0], cube[1], cube[2]}, {cube[3], cube[3], cube[3]}}) : std::nullopt;
}

}  // namespace

Tree::Tree(const double* coordinates, const double* cores, int count, int leaf_size, std::optional<Box> root_cube,
           const Workers& workers)
    : cube(root_cube) {
  Require(count >= 0 && (coordinates != nullptr || count == 0), "the points are missing");
  members.resize(count);
  std::vector<Extent> extents(count / kChunk + 1);
  workers.For(extents.size(), [&](std::size_t chunk) {
    Extent extent;
    for (std::size_t i = chunk * kChunk; i < std::min<std::size_t>(count, (chunk + 1) * kChunk); ++i) {
      const Point point{coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]};
      members[i] = {point, cores ? static_cast<float>(cores[i]) : 0, static_cast<int>(i)};
      Require(std::isfinite(point[0] + point[1] + point[2] + members[i].core), "a coordinate or a core is not finite");
      extent.Add({1, point, point});
    }
    extents[chunk] = extent;
  });
  Extent whole;
  for (const Extent& extent : extents) whole.Add(extent);

  // The members of odd levels are in the spare array.
  Scratch<Member> spare(count);
  Grow(*this, whole, leaf_size, [&](std::vector<Division>& divisions) {
    const bool odd = clusters.back().level % 2 == 1;
    SortByPart(*this, divisions, (odd ? spare : members).data(), (odd ? members : spare).data(), workers);
  });
  workers.For(leaves.size(), [&](std::size_t index) {
    const Cluster& leaf = clusters[leaves[index]];
    if (leaf.level % 2 == 1) std::copy_n(&spare[leaf.begin], leaf.count, &members[leaf.begin]);
  });
}

Tree::Tree(Grid points, int leaf_size, std::optional<Box> root_cube, const Workers& workers)
    : grid(std::move(points)), cube(root_cube) {
  const Extent nothing;
  Grow(*this, grid->Within(nothing.high, nothing.low), leaf_size, [&](std::vector<Division>& divisions) {
    workers.For(divisions.size(), [&](std::size_t index) {
      auto& [cluster, cut, parts] = divisions[index];
      for (int part = 0; part < 8; ++part) {
        Point low = clusters[cluster].low, high = clusters[cluster].high;
        for (int axis = 0; axis < 3; ++axis) {
          if (part >> axis & 1)
            low[axis] = std::max(low[axis], cut[axis]);
          else
            high[axis] = std::min(high[axis], std::nextafter(cut[axis], -kInfinity));
        }
        parts[part] = grid->Within(low, high);
      }
    });
  });
}

void Tree::ForLevel(int level, const Workers& workers, const std::function<void(int)>& task) const {
  workers.For(level_starts[level + 1] - level_starts[level], [&](std::size_t k) { task(level_starts[level] + k); });
}

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_tree_create(pf_handle device, const double* points, const double* cores, int32_t count, int32_t leaf_size,
                         const double* cube, pf_monitor* monitor, pf_handle* tree) {
  const auto create = [&] {
    const auto on = From<Device>(device);
    Return(std::make_shared<Tree>(points, cores, count, leaf_size, CubeFrom(cube), Workers(*on, monitor)), tree);
  };
  return Guarded(create, monitor);
}

pf_status pf_tree_create_grid(pf_handle device, const double* axes, const int32_t counts[3], int32_t faces_only,
                              int32_t leaf_size, const double* cube, pf_monitor* monitor, pf_handle* tree) {
  const auto create = [&] {
    const auto on = From<Device>(device);
    Return(std::make_shared<Tree>(Grid(axes, counts, faces_only), leaf_size, CubeFrom(cube), Workers(*on, monitor)),
           tree);
  };
  return Guarded(create, monitor);
}

pf_status pf_tree_census(pf_handle tree, double census[2]) {
  return Guarded([&] {
    Require(census != nullptr, "there is no place for the result");
    const auto of = From<Tree>(tree);
    census[0] = of->leaves.size();
    census[1] = 0;
    for (int leaf : of->leaves) census[1] += of->clusters[leaf].count * (of->clusters[leaf].count - 1.0);
  });
}
