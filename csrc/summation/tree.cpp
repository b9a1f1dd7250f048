#include "summation/tree.h"

#include "summation/bisection.h"
#include "summation/routes.h"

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
  // Of each part, the points that this rank has sorted.
  std::array<int, 8> own{};

  void KeepAsOwn() { std::ranges::transform(parts, own.begin(), &Extent::count); }
};

// Joins each extent with its like on the other ranks.
void Join(const Ranks& ranks, std::span<Extent* const> extents) {
  if (ranks.count == 1) return;
  std::vector<double> counts, bounds;
  for (const Extent* extent : extents) {
    counts.push_back(extent->count);
    for (int axis = 0; axis < 3; ++axis) bounds.insert(bounds.end(), {-extent->low[axis], extent->high[axis]});
  }
  ranks.Reduce(counts);
  ranks.Reduce(bounds, true);
  for (std::size_t k = 0; k < extents.size(); ++k) {
    extents[k]->count = counts[k];
    for (int axis = 0; axis < 3; ++axis) {
      extents[k]->low[axis] = -bounds[6 * k + 2 * axis];
      extents[k]->high[axis] = bounds[6 * k + 2 * axis + 1];
    }
  }
}

void JoinParts(const Ranks& ranks, std::vector<Division>& divisions) {
  std::vector<Extent*> parts;
  for (Division& division : divisions) {
    division.KeepAsOwn();
    const int cut_axes = PartOf({kMaxCoordinate * 16, kMaxCoordinate * 16, kMaxCoordinate * 16}, division.cut);
    for (int part = 0; part < 8; ++part) {
      if ((part & cut_axes) == part) parts.push_back(&division.parts[part]);
    }
  }
  Join(ranks, parts);
}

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

void Append(Tree& tree, const Extent& extent, const Box& box, int begin, int own, int parent) {
  const int level = parent < 0 ? 0 : tree.clusters[parent].level + 1;
  tree.clusters.push_back({extent, box, box.Radius(), begin, own, level, parent});
}

void AppendChildren(Tree& tree, const Division& division) {
  const Cluster parent = tree.clusters[division.cluster];
  tree.clusters[division.cluster].child = tree.clusters.size();
  for (int part = 0, begin = parent.begin; part < 8; begin += division.own[part++]) {
    if (division.parts[part].count == 0) continue;
    Box eighth = parent.box;
    for (int axis = 0; axis < 3; ++axis) {
      eighth.half_width[axis] /= 2;
      eighth.centre[axis] += part >> axis & 1 ? eighth.half_width[axis] : -eighth.half_width[axis];
    }
    Append(tree, division.parts[part], tree.cube ? eighth : division.parts[part].Bounds(), begin, division.own[part],
           division.cluster);
  }
  tree.clusters[division.cluster].child_end = tree.clusters.size();
}

// `divide` fills in the parts of one level's divisions.
void Grow(Tree& tree, const Extent& whole, int own, int leaf_size,
          const std::function<void(std::vector<Division>&)>& divide) {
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
  Append(tree, whole, root, 0, own, -1);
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
    const int begin = tree.clusters[division.cluster].begin, end = begin + tree.clusters[division.cluster].own;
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

// Each rank has sorted a slice of the points into the leaves. It tells the leaves' new owners the points' numbers.
std::vector<int> HandOver(Tree& tree, Scratch<Tree::Member> slice, const Tree& sources, int leaf_size,
                          const Workers& workers) {
  std::vector<std::pair<int, std::span<const Tree::Member>>> sorted;
  for (int leaf : tree.leaves) {
    sorted.emplace_back(leaf, std::span(slice).subspan(tree.clusters[leaf].begin, tree.clusters[leaf].own));
  }
  ShareLeaves(tree, sources, leaf_size, workers);
  // A list holds, for each of a rank's leaves, a count and then so many numbers.
  ListsByRank lists(tree.ranks->count);
  for (const auto& [leaf, members] : sorted) {
    std::vector<int>& list = lists[tree.clusters[leaf].rank];
    list.push_back(members.size());
    for (const Tree::Member& member : members) list.push_back(member.index);
  }
  lists = ExchangeLists(*tree.ranks, std::move(lists));
  std::vector<int> numbers(tree.Size());
  std::vector<const int*> next;
  for (const std::vector<int>& list : lists) next.push_back(list.data());
  for (int leaf : tree.leaves) {
    int* to = &numbers[tree.clusters[leaf].begin];
    for (const int*& from : next) to = std::copy_n(from + 1, *from, to), from += 1 + *from;
  }
  return numbers;
}

std::optional<Box> CubeFrom(const double* cube) {
  return cube ? std::optional(Box{{cube[0], cube[1], cube[2]}, {cube[3], cube[3], cube[3]}}) : std::nullopt;
}

Tree::Sharing SharingOf(pf_handle ranks, pf_handle sources) {
  return {Ranks::Of(ranks), sources ? From<Tree>(sources).get() : nullptr};
}

}  // namespace

Tree::Tree(const double* coordinates, const double* cores, int total, int leaf_size, std::optional<Box> root_cube,
           const Sharing& sharing, const Workers& workers)
    : ranks(sharing.ranks), cube(root_cube) {
  Require(total >= 0 && (coordinates != nullptr || total == 0), "the points are missing");
  const auto member = [&](std::size_t i, int index) {
    return Member{{coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]},
                  cores ? static_cast<float>(cores[i]) : 0,
                  index};
  };
  const int first = std::int64_t{total} * ranks->index / ranks->count;
  const int count = std::int64_t{total} * (ranks->index + 1) / ranks->count - first;
  Scratch<Member> sorted(count);
  std::vector<Extent> extents(count / kChunk + 1);
  workers.For(extents.size(), [&](std::size_t chunk) {
    Extent extent;
    for (std::size_t i = chunk * kChunk; i < std::min<std::size_t>(count, (chunk + 1) * kChunk); ++i) {
      const auto& [point, core, index] = sorted[i] = member(first + i, first + i);
      Require(std::isfinite(point[0] + point[1] + point[2] + core), "a coordinate or a core is not finite");
      extent.Add({1, point, point});
    }
    extents[chunk] = extent;
  });
  Extent whole;
  for (const Extent& extent : extents) whole.Add(extent);
  Join(*ranks, std::array{&whole});

  // The members of odd levels are in the spare array.
  Scratch<Member> spare(count);
  Grow(*this, whole, count, leaf_size, [&](std::vector<Division>& divisions) {
    const bool odd = clusters.back().level % 2 == 1;
    SortByPart(*this, divisions, (odd ? spare : sorted).data(), (odd ? sorted : spare).data(), workers);
    JoinParts(*ranks, divisions);
  });
  workers.For(leaves.size(), [&](std::size_t index) {
    const Cluster& leaf = clusters[leaves[index]];
    if (leaf.level % 2 == 1) std::copy_n(spare.data() + leaf.begin, leaf.own, sorted.data() + leaf.begin);
  });
  if (IsSplit()) {
    spare = Scratch<Member>();
    numbers = HandOver(*this, std::move(sorted), sharing.sources ? *sharing.sources : *this, leaf_size, workers);
    ReturnFreedMemory();
    sorted = Scratch<Member>(numbers.size());
    workers.For(numbers.size() / kChunk + 1, [&](std::size_t chunk) {
      for (std::size_t i = chunk * kChunk; i < std::min(numbers.size(), (chunk + 1) * kChunk); ++i) {
        sorted[i] = member(numbers[i], i);
      }
    });
  }
  storage_ = std::make_shared<Scratch<Member>>(std::move(sorted));
  members = *storage_;
}

Tree::Tree(Grid points, int leaf_size, std::optional<Box> root_cube, const Sharing& sharing, const Workers& workers)
    : ranks(sharing.ranks), grid(std::move(points)), cube(root_cube) {
  const Extent nothing;
  const Extent whole = grid->Within(nothing.high, nothing.low);
  Grow(*this, whole, whole.count, leaf_size, [&](std::vector<Division>& divisions) {
    workers.For(divisions.size(), [&](std::size_t index) {
      auto& [cluster, cut, parts, own] = divisions[index];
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
      divisions[index].KeepAsOwn();
    });
  });
  if (IsSplit()) ShareLeaves(*this, sharing.sources ? *sharing.sources : *this, leaf_size, workers);
}

void Tree::ForLevel(int level, const Workers& workers, const std::function<void(int)>& task) const {
  workers.For(level_starts[level + 1] - level_starts[level], [&](std::size_t k) { task(level_starts[level] + k); });
}

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_tree_create(pf_handle device, const double* points, const double* cores, int32_t count, int32_t leaf_size,
                         const double* cube, pf_monitor* monitor, pf_handle* tree) {
  return pf_tree_split(device, nullptr, nullptr, points, cores, count, leaf_size, cube, monitor, tree);
}

pf_status pf_tree_create_grid(pf_handle device, const double* axes, const int32_t counts[3], int32_t faces_only,
                              int32_t leaf_size, const double* cube, pf_monitor* monitor, pf_handle* tree) {
  return pf_tree_split_grid(device, nullptr, nullptr, axes, counts, faces_only, leaf_size, cube, monitor, tree);
}

pf_status pf_tree_split(pf_handle device, pf_handle ranks, pf_handle sources, const double* points, const double* cores,
                        int32_t count, int32_t leaf_size, const double* cube, pf_monitor* monitor, pf_handle* tree) {
  const auto create = [&] {
    const auto on = From<Device>(device);
    Return(std::make_shared<Tree>(points, cores, count, leaf_size, CubeFrom(cube), SharingOf(ranks, sources),
                                  Workers(*on, monitor)),
           tree);
  };
  return Guarded(create, monitor);
}

pf_status pf_tree_split_grid(pf_handle device, pf_handle ranks, pf_handle sources, const double* axes,
                             const int32_t counts[3], int32_t faces_only, int32_t leaf_size, const double* cube,
                             pf_monitor* monitor, pf_handle* tree) {
  const auto create = [&] {
    const auto on = From<Device>(device);
    Return(std::make_shared<Tree>(Grid(axes, counts, faces_only), leaf_size, CubeFrom(cube), SharingOf(ranks, sources),
                                  Workers(*on, monitor)),
           tree);
  };
  return Guarded(create, monitor);
}

pf_status pf_tree_own(pf_handle tree, int32_t* count, int32_t* numbers) {
  return Guarded([&] {
    const auto of = From<Tree>(tree);
    Require(count != nullptr && of->IsSplit(), "there is no place for the result, or the tree is not split");
    *count = of->Size();
    if (!numbers) return;
    if (!of->grid) return void(std::ranges::copy(of->numbers, numbers));
    for (int leaf : of->leaves) {
      const Cluster& cluster = of->clusters[leaf];
      int32_t* next = numbers + cluster.begin;
      of->grid->ForEach(cluster.low, cluster.high, [&](const Point&, int number) { *next++ = number; });
    }
  });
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
