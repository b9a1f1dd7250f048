#include "summation/cartesian_method.h"
#include "summation/series_cuda.h"

namespace pafnuty::cuda {
namespace {

class CartesianField : public DeviceFarField<double> {
 public:
  explicit CartesianField(const Sides<double>& sides)
      : DeviceFarField(sides), moments_(sources, sides.plan.settings), locals_(targets, sides.plan.settings) {
    for (std::size_t s = 0; s < sources.clusters.size(); ++s) series_.sources.push_back(NodeOf(sources, moments_, s));
    std::vector<int> leaves(targets.Size());
    for (std::size_t t = 0; t < targets.clusters.size(); ++t) {
      series_.AddList(lists[t][kClusterCluster]);
      const SeriesNode& node = series_.targets.emplace_back(NodeOf(targets, locals_, t));
      std::fill_n(leaves.data() + node.begin, node.count, t);
    }
    leaves_.Assign(leaves);
    task_ = series_.Upload(*this, std::max(moments_.entries[0].degree, locals_.entries[0].degree), locals_.size,
                           moments_.size);
  }

  void Begin(const Pass& pass, const double* strengths) override {
    task_.parts = PartsOf(*pass.kernel);
    task_.strengths = strengths;
    for (int level = sources.Levels() - 1; level >= 0; --level) RunLevel(MomentsOfLevel, sources, moments_, level);
    essential.CompleteExpansions(true, {task_.sources.coefficients, moments_.size}, 1, [&](int s, int) {
      const ExpansionLayout::Entry& entry = moments_.entries[s];
      return std::span(task_.sources.coefficients + entry.offset, kYukawaParts * CountTerms(entry.degree));
    });
    Zero(task_.targets.coefficients, locals_.size * sizeof(double));
    TranslateSeries(task_);
    for (int level = 1; level < targets.Levels(); ++level) RunLevel(LocalsOfLevel, targets, locals_, level);
  }

  void AddToLeaves(const Pass&, double* sums) override {
    task_.sums = sums;
    LocalsToParticles(task_, leaves_.data());
  }

  int ExpansionSize(int) const override { return CountTerms(locals_.leaf_degree); }

 private:
  SeriesNode NodeOf(const Tree& tree, const ExpansionLayout& layout, int cluster) const {
    SeriesNode node = series_.NodeOf(tree.clusters[cluster]);
    node.centre = layout.entries[cluster].centre;
    node.count = std::min(node.count, tree.clusters[cluster].own);
    // A series of degree -1 has no terms.
    node.degree = tree.clusters[cluster].kept ? layout.entries[cluster].degree : -1;
    node.offset = layout.entries[cluster].offset;
    return node;
  }

  void RunLevel(void (*run)(const SeriesTask&, int, int, int), const Tree& tree, const ExpansionLayout& layout,
                int level) const {
    const int first = tree.level_starts[level], count = tree.level_starts[level + 1] - first;
    const auto highest =
        std::ranges::max(std::span(&layout.entries[first], count), {}, &ExpansionLayout::Entry::degree);
    run(task_, first, count, CountTerms(highest.degree));
  }

  ExpansionLayout moments_, locals_;
  DeviceSeries series_;
  SeriesTask task_;
  Array<int> leaves_;
};

}  // namespace

std::unique_ptr<DeviceFarField<double>> MakeCartesianField(const Sides<double>& sides) {
  return std::make_unique<CartesianField>(sides);
}

}  // namespace pafnuty::cuda
