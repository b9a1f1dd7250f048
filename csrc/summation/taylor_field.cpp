// The two Taylor treecodes. A series of degree p is a polynomial of the Lagrange basis with p + 1 nodes, so moments
// come exactly from the upward pass, and the targets' series go exactly through the downward one.

#include <map>

#include "summation/cluster_grids.h"
#include "summation/far_field.h"
#include "summation/taylor.h"

namespace pafnuty {
namespace {

std::vector<TaylorTerm> TermsUpTo(int degree) {
  std::vector<TaylorTerm> terms;
  std::map<std::array<int, 3>, int> numbers;
  const int count = (degree + 1) * (degree + 2) * (degree + 3) / 6;
  for (int order = 0; order <= degree; ++order) {
    for (int i = 0; i <= order; ++i) {
      for (int j = 0; i + j <= order; ++j) {
        TaylorTerm term{{i, j, order - i - j}, {}, {}, 1.0 / std::max(order, 1)};
        for (int axis = 0; axis < 3; ++axis) {
          auto lower = term.powers;
          term.one_less[axis] = --lower[axis] < 0 ? count : numbers[lower];
          term.two_less[axis] = --lower[axis] < 0 ? count : numbers[lower];
        }
        numbers[term.powers] = terms.size();
        terms.push_back(term);
      }
    }
  }
  return terms;
}

class TaylorField : public FarField<double> {
 public:
  TaylorField(const Plan& plan, const PlanSettings& settings, const Workers& workers)
      : FarField(plan),
        of_sources_(settings.method == PF_TAYLOR_PARTICLE_CLUSTER),
        tree_(of_sources_ ? sources : targets),
        terms_(TermsUpTo(settings.degree)),
        grids_(device, tree_, settings.degree + 1, terms_.size()),
        kernels_(TaylorKernelsFor(device)),
        series_(tree_.clusters.size()) {
    degree = settings.degree;
    const int size = terms_.size(), never = OpeningAngleRule::kNever;
    lists = Traverse(
        targets, sources, workers,
        OpeningAngleRule{targets, sources, settings.theta, of_sources_ ? never : size, of_sources_ ? size : never});
  }

  void Begin(const Pass& pass, const Particles<double>& particles) override {
    const RadialKernel& kernel = AsRadial(*pass.kernel);
    Require(!kernel.dipoles && !kernel.gradient, "this method gives only the potential of charges");
    Require(kernel.IsScaleFree() || kernel.radial == PF_YUKAWA, "this method needs the Coulomb or the Yukawa kernel");
    of_sources_ ? grids_.Upward(particles.strengths.data(), 1, 1, false, pass.workers) : grids_.Clear(1, pass.workers);
    coefficients_.assign(grids_.Owners().size() * terms_.size(), 0);
    pass.workers.Within(0, 0.5).ForWithProgress(grids_.Owners().size(), [&](std::size_t k) {
      const int owner = grids_.Owners()[k];
      const Cluster& cluster = tree_.clusters[owner];
      series_[owner] = {terms_, kernel.parameters.first, cluster.box.centre, cluster.radius > 0 ? cluster.radius : 1,
                        &coefficients_[k * terms_.size()]};
      if (!of_sources_) {
        std::vector<const SourceGroup<double>*> groups;
        for (int s : lists[owner][kClusterParticle]) groups.push_back(&particles.groups[s]);
        kernels_.accumulate(groups, series_[owner]);
      }
      Convert(owner);
    });
    if (!of_sources_) grids_.Downward(pass.workers);
  }

  void AddToLeaf(const Pass&, int leaf, Tile<double>& tile) override {
    for (int s : lists[leaf][kParticleCluster]) kernels_.evaluate(series_[s], tile);
    if (!of_sources_) grids_.AddTo(leaf, false, tile);
  }

  int ExpansionSize(int) const override { return terms_.size(); }

 private:
  // From a source cluster's grid to its moments, or from a target cluster's series to its grid.
  void Convert(int owner) {
    const int n = grids_.basis.size;
    const TaylorSeries& series = series_[owner];
    AxisMaps maps;
    for (int axis = 0; axis < 3; ++axis) {
      for (int m = 0; m < n; ++m) {
        const double offset = tree_.clusters[owner].box.half_width[axis] * grids_.basis.nodes[m] / series.scale;
        double power = 1;
        for (int k = 0; k < n; ++k, power *= offset) (of_sources_ ? maps[axis][k][m] : maps[axis][m][k]) = power;
      }
    }
    std::vector<double> by_powers(n * n * n);
    if (of_sources_) grids_.kernels.map(n, maps, grids_.At(owner), by_powers.data());
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      double& entry = by_powers[(terms_[k].powers[0] * n + terms_[k].powers[1]) * n + terms_[k].powers[2]];
      of_sources_ ? series.coefficients[k] = entry : entry = series.coefficients[k];
    }
    if (!of_sources_) grids_.kernels.map(n, maps, by_powers.data(), grids_.At(owner));
  }

  bool of_sources_;
  // The tree whose clusters have series.
  const Tree& tree_;
  std::vector<TaylorTerm> terms_;
  ClusterGrids grids_;
  TaylorKernels kernels_;
  std::vector<TaylorSeries> series_;
  std::vector<double> coefficients_;
};

}  // namespace

std::unique_ptr<FarField<double>> MakeTaylorField(const Plan& plan, const PlanSettings& settings,
                                                  const Workers& workers) {
  return std::make_unique<TaylorField>(plan, settings, workers);
}

}  // namespace pafnuty
