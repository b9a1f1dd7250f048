#include "summation/multipole_lists.h"

namespace pafnuty {
namespace {

// Rounding in single-precision translations gives an error of about this.
constexpr double kSingleAccuracy = 5e-7;

MultipoleLevels LevelsOf(const Plan& plan, const RadialKernel& kernel, const Workers& workers) {
  const auto &a = plan.targets->cube, &b = plan.sources->cube;
  Require(a && b && a->centre == b->centre && a->half_width == b->half_width, "both trees must have the same cube");
  return {*plan.targets, *plan.sources, kernel, plan.settings.accuracy, workers};
}

}  // namespace

MultipoleLists::MultipoleLists(const Plan& plan, const RadialKernel& kernel, const Workers& workers,
                               InteractionLists& lists)
    : levels(LevelsOf(plan, kernel, workers)),
      translations(levels.skeletons.size() + 1),
      single_(plan.settings.single && plan.settings.accuracy >= kSingleAccuracy) {
  const Tree &targets = *plan.targets, &sources = *plan.sources;
  for (int level = 0; level < std::ssize(levels.skeletons); ++level) ranks.push_back(levels.Rank(level));
  lists = Traverse(targets, sources, workers, CubeRule{targets, sources, ranks});
  for (std::size_t t = 0; t < lists.size(); ++t) {
    translations[targets.clusters[t].level] += lists[t][kClusterCluster].size();
    translations.back() += lists[t][kClusterCluster].size();
  }
  targets.ranks->Reduce(translations);
}

}  // namespace pafnuty
