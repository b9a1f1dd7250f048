// The grids of one level lie together, and so do their proxies: compression and expansion are dense products.

#include "summation/cluster_grids_cuda.h"
#include "summation/far_field_cuda.h"
#include "summation/translation_cuda.h"

namespace pafnuty::cuda {
namespace {

// One tree's grids and proxies.
template <class Real>
struct Side {
  struct Level {
    std::size_t first_grid = 0, grids = 0, first_value = 0;
  };

  Side(const Tree& tree, const MultipoleLevels& skeletons, const std::vector<std::size_t>& point_starts,
       std::span<const LocalPoint<Real>> points)
      : grids(tree, skeletons.nodes, CubeRule::kThreshold, skeletons.TopLevel()), levels(skeletons.skeletons.size()) {
    proxies.groups.resize(tree.clusters.size());
    for (int owner : grids.Owners()) {
      const Cluster& cluster = tree.clusters[owner];
      Level& level = levels[cluster.level];
      if (level.grids++ == 0) level.first_grid = grids.NumberOf(owner), level.first_value = proxies.size;
      const int rank = std::max(0, skeletons.Rank(cluster.level));
      proxies.groups[owner] = {cluster.box.centre, -1, point_starts[cluster.level], proxies.size, rank};
      proxies.size += rank;
    }
    proxies.device_groups.Assign(proxies.groups);
    proxies.points.Assign(points);
  }

  int RowOf(int cluster, int level) const { return grids.NumberOf(cluster) - levels[level].first_grid; }

  DeviceGrids grids;
  std::vector<Level> levels;
  PointSet<Real> proxies;
  // The proxies' strengths or potentials.
  Array<double> values;
};

template <class Real>
std::vector<LocalPoint<Real>> ProxiesOfAllLevels(const MultipoleLevels& levels) {
  std::vector<LocalPoint<Real>> points;
  for (int level = 0; level < std::ssize(levels.skeletons); ++level) {
    for (const auto& [x, core] : levels.ProxiesAt<Real>(level)) points.push_back({{x[0], x[1], x[2]}, core});
  }
  return points;
}

template <class Real>
class MultipoleField : public DeviceFarField<Real> {
  using DeviceFarField<Real>::to, DeviceFarField<Real>::from, DeviceFarField<Real>::lists;

 public:
  MultipoleField(const Sides<Real>& sides, const Workers& workers)
      : DeviceFarField<Real>(sides),
        method_(*sides.plan.interactions->multipole),
        point_starts_(PointStarts()),
        exact_points_(ProxiesOfAllLevels<double>(method_.levels)),
        source_(this->sources, method_.levels, point_starts_, ProxiesOfAllLevels<Real>(method_.levels)),
        target_(this->targets, method_.levels, point_starts_, ProxiesOfAllLevels<Real>(method_.levels)),
        particle_cluster_(to.groups, source_.proxies.groups, lists, kParticleCluster),
        cluster_particle_(target_.proxies.groups, from.groups, lists, kClusterParticle),
        translations_(point_starts_.size()) {
    this->degree = method_.levels.nodes - 1;
    for (const auto& skeleton : method_.levels.skeletons) {
      if (skeleton && !expand_.contains(skeleton.get())) expand_[skeleton.get()].Assign(skeleton->expand);
    }
    for (int level = 0; level < this->targets.Levels(); ++level) {
      if (ExpansionSize(level) > 0)
        translations_[level] = DeviceTranslation(LinksAt(level, workers), ExpansionSize(level));
    }
  }

  void Begin(const Pass& pass, const Real* strengths) override {
    PairKernel kernel = KernelOf(pass);
    source_.grids.Upward(from, strengths, pass.width, kernel.dipoles);
    source_.values.Reserve(pass.width * source_.proxies.size);
    Convert(source_, pass.width, true);
    this->essential.CompleteExpansions(
        true, {source_.values.data(), pass.width * source_.proxies.size}, pass.vectors, [&](int s, int channel) {
          const Group& group = source_.proxies.groups[s];
          return std::span(source_.values.data() + channel * source_.proxies.size + group.values, group.count);
        });
    strengths_ = InPrecision<Real>(source_.values.data(), pass.width * source_.proxies.size, narrow_);

    kernel.gradient = false;
    cluster_particle_.Run(kernel, target_.proxies, from, strengths,
                          target_.values.Zeros(pass.width * target_.proxies.size), pass.workers.Within(0.5, 0.6));
    for (int level = 0; level < std::ssize(translations_); ++level) {
      pass.workers.ThrowIfCancelled();
      method_.TranslatesInSingle(level)
          ? TranslateLevel<Real>(pass, level, source_.proxies.points.data(), strengths_)
          : TranslateLevel<double>(pass, level, exact_points_.data(), source_.values.data());
    }
    target_.grids.Clear(pass.width);
    Convert(target_, pass.width, false);
    target_.grids.Downward();
  }

  void AddToLeaves(const Pass& pass, double* sums) override {
    PairKernel kernel = KernelOf(pass);
    kernel.dipoles = false;
    particle_cluster_.Run(kernel, to, source_.proxies, strengths_, sums, pass.workers.Within(0.9, 1));
    target_.grids.AddTo(to, kernel.gradient, sums);
  }

  int ExpansionSize(int level) const override { return std::max(0, method_.ranks[level]); }

 private:
  std::vector<std::size_t> PointStarts() const {
    std::vector<std::size_t> starts{0};
    for (int level = 0; level + 1 < std::ssize(method_.ranks); ++level)
      starts.push_back(starts.back() + std::max(0, method_.ranks[level]));
    return starts;
  }

  std::map<Point, std::vector<RowLink>> LinksAt(int level, const Workers& workers) const {
    const Tree &targets = this->targets, &sources = this->sources;
    ByOffset<RowLink> links(2 * targets.clusters[targets.level_starts[level]].box.half_width[0]);
    for (int t = targets.level_starts[level]; t < targets.level_starts[level + 1]; ++t) {
      workers.ThrowIfCancelled();
      for (int s : lists[t][kClusterCluster]) {
        links.At(targets.clusters[t], sources.clusters[s])
            .push_back({source_.RowOf(s, level), target_.RowOf(t, level)});
      }
    }
    return std::move(links).All();
  }

  // From the grids to the proxies, or by the transpose from the proxies to the grids.
  void Convert(Side<Real>& side, int channels, bool compress) {
    const Grids& grids = side.grids.View();
    const std::size_t size = grids.basis.GridSize();
    for (std::size_t number = 0; number < side.levels.size(); ++number) {
      const auto& level = side.levels[number];
      const std::size_t rank = ExpansionSize(number);
      for (int c = 0; c < channels && rank > 0; ++c) {
        const double* matrix = expand_.at(method_.levels.skeletons[number].get()).data();
        double *grid = grids.At(level.first_grid, c),
               *proxies = side.values.data() + c * side.proxies.size + level.first_value;
        Gemm(compress ? Product<double>{level.grids, rank, size, {grid, size}, {matrix, size, true}, proxies, rank}
                      : Product<double>{level.grids, size, rank, {proxies, rank}, {matrix, size}, grid, size});
      }
    }
  }

  template <class Number>
  void TranslateLevel(const Pass& pass, int level, const LocalPoint<Number>* points, const Number* strengths) {
    TranslationTask<Number> task{};
    task.strengths = strengths + source_.levels[level].first_value;
    task.potentials = target_.values.data() + target_.levels[level].first_value;
    task.strength_stride = source_.proxies.size;
    task.potential_stride = target_.proxies.size;
    task.channels = pass.vectors;
    translations_[level].Run(KernelOf(pass), points + point_starts_[level], task);
  }

  const MultipoleLists& method_;
  // Where each level's proxies begin.
  std::vector<std::size_t> point_starts_;
  Array<LocalPoint<double>> exact_points_;
  Side<Real> source_, target_;
  PairList particle_cluster_, cluster_particle_;
  std::vector<DeviceTranslation> translations_;
  std::map<const Skeleton*, Array<double>> expand_;
  Array<float> narrow_;
  const Real* strengths_ = nullptr;
};

}  // namespace

template <class Real>
std::unique_ptr<DeviceFarField<Real>> MakeMultipoleField(const Sides<Real>& sides, const Workers& workers) {
  return std::make_unique<MultipoleField<Real>>(sides, workers);
}

template std::unique_ptr<DeviceFarField<float>> MakeMultipoleField(const Sides<float>&, const Workers&);
template std::unique_ptr<DeviceFarField<double>> MakeMultipoleField(const Sides<double>&, const Workers&);

}  // namespace pafnuty::cuda
