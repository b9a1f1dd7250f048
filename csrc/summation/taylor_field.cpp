#include "summation/cluster_grids.h"
#include "summation/taylor_method.h"

namespace pafnuty {
namespace {

class TaylorField : public FarField<double>, TaylorMethod {
 public:
  TaylorField(const Plan& plan, const Kernel& kernel)
      : FarField(plan),
        TaylorMethod(targets, sources, plan.settings, kernel),
        terms_(TermsUpTo(series_degree)),
        grids_(device, tree, nodes, threshold),
        kernels_(TaylorKernelsFor(device)),
        series_(tree.clusters.size()) {}

  void Begin(const Pass& pass, const Particles<double>& particles) override {
    if (of_pair) return BeginPair(static_cast<const YukawaPair&>(*pass.kernel), particles, pass.workers);
    const double kappa = KappaOf(*pass.kernel);
    of_sources ? grids_.Upward(particles.strengths.data(), 1, 1, false, pass.workers) : grids_.Clear(1, pass.workers);
    if (of_sources) grids_.Import(essential);
    coefficients_.assign(grids_.Owners().size() * terms_.size(), 0);
    pass.workers.Within(0, 0.5).ForWithProgress(grids_.Owners().size(), [&](std::size_t k) {
      const int owner = grids_.Owners()[k];
      const TaylorSeries& series = Place(owner, 0, kappa, k * terms_.size());
      if (!of_sources) {
        std::vector<const SourceGroup<double>*> groups;
        for (int s : lists[owner][kClusterParticle]) groups.push_back(&particles.groups[s]);
        kernels_.accumulate(groups, series);
      }
      Convert(owner, 0);
    });
    if (!of_sources) grids_.Downward(pass.workers);
  }

  void AddToLeaf(const Pass& pass, int leaf, Tile<double>& tile) override {
    for (int s : lists[leaf][kParticleCluster]) {
      for (int part = 0; part < (of_pair ? kParts : 1); ++part) {
        kernels_.evaluate(series_[s][part], pass.Outputs(), tile);
      }
    }
    if (!of_sources) grids_.AddTo(leaf, false, tile);
  }

  int ExpansionSize(int) const override { return terms_.size(); }

 private:
  static constexpr int kParts = kYukawaParts;

  const TaylorSeries& Place(int owner, int part, double kappa, std::size_t offset) {
    return series_[owner][part] = {terms_, kappa, tree.clusters[owner].box.centre, ScaleOf(owner),
                                   &coefficients_[offset]};
  }

  // Each part gets four rows: its moments, and those of its gradient, by d a_k/d x_i = -(k_i + 1) a_(k + e_i).
  void BeginPair(const YukawaPair& kernel, const Particles<double>& particles, const Workers& workers) {
    Scratch<double> strengths(kParts * particles.strengths.size());
    for (std::size_t at = 0; at < strengths.size(); ++at) {
      const YukawaPart& part = kernel.parts[at / 4 % kParts];
      strengths[at] = (at % 4 == 0 ? part.charge : part.dipole) * particles.strengths[at / (4 * kParts) * 4 + at % 4];
    }
    grids_.Upward(strengths.data(), 4 * kParts, kParts, true, workers);
    grids_.Import(essential);
    const int count = terms_.size();
    coefficients_.assign(grids_.Owners().size() * kParts * 4 * count, 0);
    workers.For(grids_.Owners().size() * kParts, [&](std::size_t task) {
      const int owner = grids_.Owners()[task / kParts], part = task % kParts;
      const TaylorSeries& series = Place(owner, part, kernel.parts[part].kappa, task * 4 * count);
      Convert(owner, part);
      const double factor = -kernel.parts[part].gradient / series.scale;
      for (int axis = 0; axis < 3; ++axis) {
        double* row = series.coefficients + (1 + axis) * count;
        for (int k = 0; k < count; ++k) {
          const int power = terms_[k].powers[axis];
          if (power > 0) row[k] = factor * power * series.coefficients[terms_[k].one_less[axis]];
        }
      }
    });
  }

  // From a source cluster's grid to its moments, or from a target cluster's series to its grid.
  void Convert(int owner, int part) {
    const int n = grids_.basis.size;
    const TaylorSeries& series = series_[owner][part];
    AxisMaps maps;
    for (int axis = 0; axis < 3; ++axis) {
      for (int m = 0; m < n; ++m) {
        const double offset = tree.clusters[owner].box.half_width[axis] * grids_.basis.nodes[m] / series.scale;
        double power = 1;
        for (int k = 0; k < n; ++k, power *= offset) (of_sources ? maps[axis][k][m] : maps[axis][m][k]) = power;
      }
    }
    std::vector<double> by_powers(n * n * n);
    if (of_sources) grids_.kernels.map(n, maps, grids_.At(owner, part), by_powers.data());
    for (int k = 0; k < CountTerms(n - 1); ++k) {
      double& entry = by_powers[(terms_[k].powers[0] * n + terms_[k].powers[1]) * n + terms_[k].powers[2]];
      of_sources ? series.coefficients[k] = entry : entry = series.coefficients[k];
    }
    if (!of_sources) grids_.kernels.map(n, maps, by_powers.data(), grids_.At(owner));
  }

  std::vector<TaylorTerm> terms_;
  ClusterGrids grids_;
  TaylorKernels kernels_;
  std::vector<std::array<TaylorSeries, kParts>> series_;
  std::vector<double> coefficients_;
};

}  // namespace

std::unique_ptr<FarField<double>> MakeTaylorField(const Plan& plan, const Kernel& kernel) {
  return std::make_unique<TaylorField>(plan, kernel);
}

}  // namespace pafnuty
