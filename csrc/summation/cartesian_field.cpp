#include "summation/cartesian_method.h"

namespace pafnuty {
namespace {

constexpr int kParts = kYukawaParts;

using Powers = std::array<double, CountTerms(kMaxTaylorDegree) + 1>;

// Sets powers[k] to [to - from]_k, and the entry of a term that does not exist to zero.
void FillPowers(std::span<const TaylorTerm> terms, const Point& from, const Point& to, Powers& powers) {
  double along[3][kMaxTaylorDegree + 1];
  for (int axis = 0; axis < 3; ++axis) {
    along[axis][0] = 1;
    for (int n = 1; n <= terms.back().powers[0]; ++n) along[axis][n] = along[axis][n - 1] * (to[axis] - from[axis]) / n;
  }
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const auto [x, y, z] = terms[k].powers;
    powers[k] = along[0][x] * along[1][y] * along[2][z];
  }
  powers[terms.size()] = 0;
}

class Expansions : public ExpansionLayout {
 public:
  Expansions(const Tree& tree, const PlanSettings& settings) : ExpansionLayout(tree, settings), values_(size) {}

  Expansion At(int cluster, int part) {
    const Entry& entry = entries[cluster];
    return {entry.centre, entry.degree, &values_[entry.offset + part * CountTerms(entry.degree)]};
  }
  const Point& Centre(int cluster) const { return entries[cluster].centre; }
  int Degree(int cluster) const { return entries[cluster].degree; }
  void Import(const EssentialTree& essential) {
    essential.CompleteExpansions(false, values_, 1, [&](int cluster, int) {
      return std::span(At(cluster, 0).values, kParts * CountTerms(Degree(cluster)));
    });
  }
  void Clear() { std::ranges::fill(values_, 0.0); }

 private:
  std::vector<double> values_;
};

class CartesianField : public FarField<double> {
 public:
  explicit CartesianField(const Plan& plan)
      : FarField(plan),
        moments_(sources, plan.settings),
        locals_(targets, plan.settings),
        tables_(std::max(moments_.Degree(0), locals_.Degree(0))),
        kernels_(TaylorKernelsFor(device)) {}

  void Begin(const Pass& pass, const Particles<double>& particles) override {
    parts_ = PartsOf(*pass.kernel);
    moments_.Clear();
    locals_.Clear();
    for (int level = sources.Levels() - 1; level >= 0; --level) {
      sources.ForLevel(level, pass.workers, [&](int s) {
        const Cluster& cluster = sources.clusters[s];
        if (cluster.IsLeaf() && cluster.own > 0) PointsToMoments(particles.groups[s], s);
        for (int child = cluster.child; child < cluster.child_end; ++child) {
          if (sources.clusters[child].own > 0) MomentsToMoments(child, s);
        }
      });
    }
    moments_.Import(essential);
    pass.workers.Within(0, 0.5).ForWithProgress(lists.size(), [&](std::size_t t) { MomentsToLocal(t); });
    for (int level = 1; level < targets.Levels(); ++level) {
      targets.ForLevel(level, pass.workers, [&](int t) {
        if (targets.clusters[t].kept) LocalToLocal(targets.clusters[t].parent, t);
      });
    }
  }

  void AddToLeaf(const Pass&, int leaf, Tile<double>& tile) override {
    const std::vector<TaylorTerm>& terms = tables_.terms[locals_.leaf_degree];
    const double *first = locals_.At(leaf, 0).values, *second = locals_.At(leaf, 1).values;
    Powers powers;
    for (int i = 0; i < tile.count; ++i) {
      FillPowers(terms, locals_.Centre(leaf), {tile.position[0][i], tile.position[1][i], tile.position[2][i]}, powers);
      double fields[4] = {};
      for (std::size_t j = 0; j < terms.size(); ++j) {
        const double slope = parts_[0].gradient * first[j] + parts_[1].gradient * second[j];
        fields[0] += (first[j] + second[j]) * powers[j];
        for (int axis = 0; axis < 3; ++axis) fields[1 + axis] += slope * powers[terms[j].one_less[axis]];
      }
      for (int c = 0; c < 4; ++c) tile.values[c][i] += fields[c];
    }
  }

  int ExpansionSize(int) const override { return CountTerms(locals_.leaf_degree); }

 private:
  void PointsToMoments(const SourceGroup<double>& group, int leaf) {
    const std::vector<TaylorTerm>& terms = tables_.terms[locals_.leaf_degree];
    double* moments[kParts] = {moments_.At(leaf, 0).values, moments_.At(leaf, 1).values};
    Powers powers;
    for (std::size_t i = 0; i < group.points.size(); ++i) {
      FillPowers(terms, group.members[i].position, moments_.Centre(leaf), powers);
      const double* strengths = group.strengths + 4 * i;
      for (std::size_t k = 0; k < terms.size(); ++k) {
        double of_dipole = 0;
        for (int axis = 0; axis < 3; ++axis) of_dipole -= strengths[1 + axis] * powers[terms[k].one_less[axis]];
        for (int part = 0; part < kParts; ++part) {
          moments[part][k] += parts_[part].charge * strengths[0] * powers[k] + parts_[part].dipole * of_dipole;
        }
      }
    }
  }

  // M_(j + k) += M_j of the child times [parent's centre - child's]_k.
  void MomentsToMoments(int child, int parent) {
    Powers powers;
    FillPowers(tables_.terms[moments_.Degree(parent)], moments_.Centre(child), moments_.Centre(parent), powers);
    for (int part = 0; part < kParts; ++part) {
      const Expansion from = moments_.At(child, part), to = moments_.At(parent, part);
      ForEachSum(from.degree, to.degree, [&](int j, int k, int sum) { to.values[sum] += from.values[j] * powers[k]; });
    }
  }

  void MomentsToLocal(int target) {
    const std::vector<int>& list = lists[target][kClusterCluster];
    std::vector<Expansion> alike;
    for (int part = 0; part < kParts; ++part) {
      for (std::size_t k = 0; k < list.size(); ++k) {
        alike.push_back(moments_.At(list[k], part));
        if (k + 1 < list.size() && moments_.Degree(list[k + 1]) == alike[0].degree) continue;
        kernels_.translate(tables_, parts_[part].kappa, alike, locals_.At(target, part));
        alike.clear();
      }
    }
  }

  // L_j += L_(j + k) of the parent times [child's centre - parent's]_k.
  void LocalToLocal(int parent, int child) {
    Powers powers;
    FillPowers(tables_.terms[locals_.Degree(parent)], locals_.Centre(parent), locals_.Centre(child), powers);
    for (int part = 0; part < kParts; ++part) {
      const Expansion from = locals_.At(parent, part), to = locals_.At(child, part);
      ForEachSum(to.degree, from.degree, [&](int j, int k, int sum) { to.values[j] += from.values[sum] * powers[k]; });
    }
  }

  // Calls visit(j, k, j + k) for the child's terms j and the parent's terms j + k.
  template <class Visit>
  void ForEachSum(int child_degree, int parent_degree, Visit&& visit) const {
    for (int j = 0; j < CountTerms(child_degree); ++j) {
      const int count = CountTerms(parent_degree - tables_.orders[j]);
      for (int k = 0; k < count; ++k) visit(j, k, tables_.sums[j][k]);
    }
  }

  Expansions moments_, locals_;
  TermTables tables_;
  TaylorKernels kernels_;
  YukawaParts parts_{};
};

}  // namespace

std::unique_ptr<FarField<double>> MakeCartesianField(const Plan& plan) {
  return std::make_unique<CartesianField>(plan);
}

}  // namespace pafnuty
