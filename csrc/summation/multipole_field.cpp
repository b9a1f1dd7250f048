// A fast multipole method for any radial kernel. It is the dual tree traversal on cubes, with each Chebyshev grid
// compressed to its skeleton. Dipoles and gradients differentiate the grids' basis, so the far field is a scalar.

#include "linalg/row_product.h"
#include "summation/cluster_grids.h"
#include "summation/far_field.h"
#include "summation/translation.h"

namespace pafnuty {
namespace {

// Some clusters of one level that have proxies.
struct Task {
  int level;
  std::span<const int> clusters;
};

template <class Real>
class MultipoleField : public FarField<Real> {
  using FarField<Real>::device, FarField<Real>::targets, FarField<Real>::sources, FarField<Real>::lists;

 public:
  explicit MultipoleField(const Plan& plan)
      : FarField<Real>(plan),
        method_(*plan.interactions->multipole),
        source_grids_(device, *plan.sources, levels_.nodes, CubeRule::kThreshold, levels_.TopLevel()),
        target_grids_(device, targets, levels_.nodes, CubeRule::kThreshold, levels_.TopLevel()),
        groups_(sources.clusters.size()) {
    this->degree = levels_.nodes - 1;
    for (int s = 0; s < std::ssize(sources.clusters); ++s) {
      const Cluster& cluster = sources.clusters[s];
      if (cluster.kept && cluster.count > CubeRule::kThreshold && ranks_[cluster.level] > 0) holders_.push_back(s);
    }
    for (int level = 0; level < std::ssize(ranks_); ++level) {
      points_.push_back(levels_.ProxiesAt<Real>(level));
      exact_points_.push_back(levels_.ProxiesAt<double>(level));
    }
  }

  void Begin(const Pass& pass, const Particles<Real>& particles) override {
    const RadialKernel& kernel = AsRadial(*pass.kernel);
    if (targets.IsSplit()) ReturnFreedMemory();
    source_grids_.Upward(particles.strengths.data(), pass.Inputs(), pass.vectors, kernel.dipoles, pass.workers);
    Compress(pass);
    source_grids_.Release();
    Import(pass);

    Lay(potentials_, targets, target_grids_.Owners(), pass.vectors);
    const std::vector<Task> tasks = Share(targets, target_grids_, 512);
    pass.workers.Within(0.1, 0.5).ForWithProgress(tasks.size(), [&](std::size_t k) {
      for (int t : tasks[k].clusters) StartFromParticles(pass, particles, t);
      Translate(pass, tasks[k]);
    });
    strengths_.values = Scratch<double>();
    if (targets.IsSplit()) ReturnFreedMemory();
    target_grids_.Clear(pass.vectors, pass.workers);
    pass.workers.For(tasks.size(), [&](std::size_t k) { Expand(pass, tasks[k]); });
    potentials_.values = Scratch<double>();
    target_grids_.Downward(pass.workers);
  }

  void AddToLeaf(const Pass& pass, int leaf, Tile<Real>& tile) override {
    const RadialKernel& kernel = AsRadial(*pass.kernel);
    kernel.from_charges.For<Real>(pass.width)(kernel.parameters, groups_.data(), lists[leaf][kParticleCluster], tile);
    target_grids_.AddTo(leaf, kernel.gradient, tile);
  }

  void End() override {
    target_grids_.Release();
    interleaved_ = Scratch<Real>();
  }

  int ExpansionSize(int level) const override { return std::max(0, ranks_[level]); }

 private:
  // Tasks for the clusters with proxies. Those of the largest levels come first, to even out the threads' ends.
  std::vector<Task> Share(const Tree& tree, const ClusterGrids& grids, std::size_t most) const {
    std::vector<Task> tasks;
    for (int level = 0; level < tree.Levels(); ++level) {
      const auto begin = std::ranges::lower_bound(grids.Owners(), tree.level_starts[level]);
      const std::size_t count = std::ranges::lower_bound(grids.Owners(), tree.level_starts[level + 1]) - begin;
      const std::size_t size = std::clamp<std::size_t>(count / (4 * device.threads - 3) + 1, most / 4, most);
      for (std::size_t first = 0; first < count && ranks_[level] > 0; first += size) {
        tasks.push_back({level, {begin + first, std::min(size, count - first)}});
      }
    }
    std::ranges::stable_sort(tasks, std::greater(), [](const Task& task) { return task.clusters.size(); });
    return tasks;
  }

  void Lay(ProxyValues& proxies, const Tree& tree, const std::vector<int>& owners, int vectors) const {
    std::size_t length = 0;
    proxies.starts.resize(tree.clusters.size());
    for (int owner : owners) {
      proxies.starts[owner] = length;
      length += vectors * ProxyValues::Width(ExpansionSize(tree.clusters[owner].level));
    }
    proxies.values.clear();
    proxies.values.resize(length);
  }

  void Compress(const Pass& pass) {
    Lay(strengths_, sources, holders_, pass.width);
    for (int s : holders_) {
      if (source_grids_.Has(s)) continue;
      std::fill_n(&strengths_.values[strengths_.starts[s]], pass.width * WidthOf(s), 0.0);
    }
    const std::vector<Task> tasks = Share(sources, source_grids_, 96);
    pass.workers.For(tasks.size(), [&](std::size_t k) {
      const auto [level, clusters] = tasks[k];
      const std::size_t width = ProxyValues::Width(ranks_[level]);
      std::vector<RowPair<double>> rows;
      for (int s : clusters) {
        double* out = &strengths_.values[strengths_.starts[s]];
        std::fill_n(out, pass.width * width, 0.0);
        for (int v = 0; v < pass.vectors; ++v) rows.push_back({source_grids_.At(s, v), out + v * width});
      }
      MultiplyRows<double>(device, rows, 1, levels_.skeletons[level]->compress.data(), source_grids_.basis.GridSize(),
                           width);
    });
  }

  std::size_t WidthOf(int source) const { return ProxyValues::Width(ranks_[sources.clusters[source].level]); }

  // Clusters travel as their proxies, which are far fewer than the points of a grid.
  void Import(const Pass& pass) {
    this->essential.CompleteExpansions(false, strengths_.values, pass.vectors, [&](int s, int v) {
      return std::span(&strengths_.values[strengths_.starts[s] + v * WidthOf(s)], ranks_[sources.clusters[s].level]);
    });
    interleaved_.resize(strengths_.values.size());
    pass.workers.For(holders_.size(), [&](std::size_t k) {
      const int s = holders_[k], level = sources.clusters[s].level;
      const std::size_t start = strengths_.starts[s], width = WidthOf(s);
      for (int v = 0; v < pass.width; ++v) {
        for (int i = 0; i < ranks_[level]; ++i)
          interleaved_[start + i * pass.width + v] = strengths_.values[start + v * width + i];
      }
      groups_[s] = {sources.clusters[s].box.centre, 0, points_[level], &interleaved_[start]};
    });
  }

  // Sets a cluster's potentials to those of its cluster-particle list.
  void StartFromParticles(const Pass& pass, const Particles<Real>& particles, int t) {
    const RadialKernel& kernel = AsRadial(*pass.kernel);
    const Cluster& cluster = targets.clusters[t];
    const std::size_t width = ProxyValues::Width(ranks_[cluster.level]);
    double* out = &potentials_.values[potentials_.starts[t]];
    std::fill_n(out, pass.vectors * width, 0.0);
    if (lists[t][kClusterParticle].empty()) return;
    ForEachProxyTile<Real>(cluster.box.centre, points_[cluster.level], pass.width, [&](Tile<Real>& tile) {
      pass.workers.ThrowIfCancelled();
      kernel.to_potential.For<Real>(pass.width)(kernel.parameters, particles.groups.data(), lists[t][kClusterParticle],
                                                tile);
      for (int v = 0; v < pass.vectors; ++v) std::copy_n(tile.values[v], tile.count, out + v * width + tile.index[0]);
    });
  }

  void Translate(const Pass& pass, const Task& task) {
    const Translation translation{AsRadial(*pass.kernel), targets, sources, lists, pass.vectors, potentials_};
    if (method_.translations[task.level] == 0) return;
    if (method_.TranslatesInSingle(task.level)) {
      const auto strength = [&](int s, int v) { return &interleaved_[strengths_.starts[s] + v]; };
      translation.Run<Real>(task.clusters, points_[task.level], strength, pass.width, pass.workers);
    } else {
      const std::size_t width = ProxyValues::Width(ranks_[task.level]);
      const auto strength = [&](int s, int v) { return &strengths_.values[strengths_.starts[s] + v * width]; };
      translation.Run<double>(task.clusters, exact_points_[task.level], strength, 1, pass.workers);
    }
  }

  void Expand(const Pass& pass, const Task& task) {
    const int rank = ranks_[task.level];
    std::vector<RowPair<double>> rows;
    for (int t : task.clusters) {
      for (int v = 0; v < pass.vectors; ++v) {
        rows.push_back(
            {&potentials_.values[potentials_.starts[t] + v * ProxyValues::Width(rank)], target_grids_.At(t, v)});
      }
    }
    MultiplyRows<double>(device, rows, 1, levels_.skeletons[task.level]->expand.data(), rank,
                         target_grids_.basis.GridSize());
  }

  const MultipoleLists& method_;
  const MultipoleLevels& levels_ = method_.levels;
  const std::vector<int>& ranks_ = method_.ranks;
  // Of this rank's own points.
  ClusterGrids source_grids_, target_grids_;
  // The sources' clusters that have proxies here.
  std::vector<int> holders_;
  // By level.
  std::vector<std::vector<SourcePoint<Real>>> points_;
  std::vector<std::vector<SourcePoint<double>>> exact_points_;

  ProxyValues strengths_, potentials_;
  // The proxies' strengths as the pair loops read them.
  Scratch<Real> interleaved_;
  std::vector<SourceGroup<Real>> groups_;
};

}  // namespace

template <class Real>
std::unique_ptr<FarField<Real>> MakeMultipoleField(const Plan& plan) {
  return std::make_unique<MultipoleField<Real>>(plan);
}

template std::unique_ptr<FarField<float>> MakeMultipoleField(const Plan&);
template std::unique_ptr<FarField<double>> MakeMultipoleField(const Plan&);

}  // namespace pafnuty
