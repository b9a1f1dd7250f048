#include "summation/essential_tree.h"

#include <utility>

#include "core/gpu.h"

namespace pafnuty {
namespace {

// Adds `wanted` to the list of each other rank that has points below a cluster.
void AskOwners(const Tree& tree, const Cluster& cluster, int wanted, ListsByRank& lists) {
  if (cluster.rank == Cluster::kSeveralRanks) {
    for (int child = cluster.child; child < cluster.child_end; ++child) {
      AskOwners(tree, tree.clusters[child], wanted, lists);
    }
  } else if (auto& list = lists[cluster.rank]; cluster.own == 0 && (list.empty() || list.back() != wanted)) {
    list.push_back(wanted);
  }
}

}  // namespace

EssentialTree::EssentialTree(std::shared_ptr<const Tree> own, const InteractionLists& lists) : tree(own) {
  if (!own->IsSplit()) return;
  std::vector<bool> near(own->clusters.size()), far(own->clusters.size());
  for (const auto& of_target : lists) {
    for (int kind = 0; kind < 4; ++kind) {
      for (int s : of_target[kind]) (kind == kParticleCluster || kind == kClusterCluster ? far : near)[s] = true;
    }
  }
  const auto made = std::make_shared<Tree>(*own);
  made->numbers = std::vector<int>();
  ListsByRank leaves(own->ranks->count), expansions(own->ranks->count);
  int size = own->Size();
  for (int s = 0; s < std::ssize(made->clusters); ++s) {
    Cluster& cluster = made->clusters[s];
    if (cluster.own == cluster.count) continue;
    if (near[s]) {
      leaves[cluster.rank].push_back(s);
      made->leaves.push_back(s);
      cluster.begin = std::exchange(size, size + cluster.count);
    }
    if (far[s]) AskOwners(*own, cluster, s, expansions), cluster.kept = true, ++imported_expansions;
  }
  leaves_ = Routes(own->ranks, leaves, leaves);
  expansions_ = Routes(own->ranks, expansions, expansions);

  made->imported.resize(size - own->Size());
  leaves_.Run<Tree::Member>(
      1, [&](int s, int) { return own->members.subspan(own->clusters[s].begin, own->clusters[s].count); },
      [&](int s, int) {
        return std::span(made->imported).subspan(made->clusters[s].begin - own->Size(), made->clusters[s].count);
      });
  for (int at = own->Size(); at < size; ++at) made->imported[at - own->Size()].index = at;
  tree = made;
}

const double* EssentialTree::WithImports(bool on_gpu, const double* rows, std::size_t width) {
  if (leaves_.IsEmpty()) return rows;
  const std::size_t own = tree->members.size() * width;
  return rows_.Make(on_gpu, {rows, own}, tree->Size() * width, [&](const double* from, double* to) {
    std::copy_n(from, own, to);
    const auto of_leaf = [&](int s, int) {
      return std::span(to + tree->clusters[s].begin * width, tree->clusters[s].count * width);
    };
    leaves_.Run<double>(1, of_leaf, of_leaf);
  });
}

void EssentialTree::CompleteExpansions(bool on_gpu, std::span<double> values, int channels, const Place& place) const {
  if (!on_gpu || expansions_.IsEmpty()) return expansions_.Run<double, true>(channels, place, place);
  Scratch<double> copy(values.size());
  cuda::Download(copy.data(), values.data(), values.size_bytes());
  const auto in_copy = [&](int cluster, int channel) {
    const std::span<double> part = place(cluster, channel);
    return std::span(copy).subspan(part.data() - values.data(), part.size());
  };
  expansions_.Run<double, true>(channels, in_copy, in_copy);
  cuda::Upload(values.data(), copy.data(), values.size_bytes());
}

}  // namespace pafnuty
