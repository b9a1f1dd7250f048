#include "summation/plan.h"

#include <algorithm>

#include "linalg/block.h"
#include "summation/passes.h"

namespace pafnuty {
namespace {

// Calls visit(slot, index in the caller's order) for every particle.
template <class Real, class Visit>
void ForEachParticle(const Groups<Real>& all, int threads, Visit&& visit) {
  const Tree& tree = *all.tree;
  const int clusters = tree.clusters.size();
#pragma omp parallel for schedule(static, 16) num_threads(threads)
  for (int cluster = 0; cluster < clusters; ++cluster) {
    const Group& group = all.groups[ParticlesOf(cluster)];
    const Tree::Member* members = &tree.members[tree.clusters[cluster].begin];
    for (int i = 0; i < group.count; ++i) visit(group.first + i, static_cast<std::size_t>(members[i].index));
  }
}

template <class Real>
class DualTreePlan : public Plan {
 public:
  DualTreePlan(std::shared_ptr<const Device> on, std::shared_ptr<const Tree> target_tree,
               std::shared_ptr<const Tree> source_tree, int degree, double theta)
      : basis_(degree) {
    device = std::move(on);
    targets = std::move(target_tree);
    sources = std::move(source_tree);
    target_groups_ = std::make_shared<Groups<Real>>(targets, basis_);
    source_groups_ = sources == targets ? target_groups_ : std::make_shared<Groups<Real>>(sources, basis_);
    lists = Traverse(*targets, target_groups_->groups, *sources, source_groups_->groups, theta);
  }

  void Apply(const Kernel& kernel, const double* strengths, double* fields) override {
    const int inputs = kernel.inputs, outputs = kernel.outputs, threads = device->threads;
    strengths_.resize(source_groups_->slots * inputs);
    fields_.resize(target_groups_->slots * outputs);
    ForEachParticle(*source_groups_, threads, [&](std::size_t slot, std::size_t index) {
      for (int c = 0; c < inputs; ++c) strengths_[slot * inputs + c] = strengths[index * inputs + c];
    });
    RunPass(*device, Pass::kUpward, *source_groups_, basis_, inputs, strengths_.data());
    kernel.Run(Interactions<Real>{*target_groups_, *source_groups_, lists, strengths_.data(), fields_.data(), threads});
    RunPass(*device, Pass::kDownward, *target_groups_, basis_, outputs, fields_.data());
    ForEachParticle(*target_groups_, threads, [&](std::size_t slot, std::size_t index) {
      for (int c = 0; c < outputs; ++c) fields[index * outputs + c] = fields_[slot * outputs + c];
    });
  }

 private:
  LagrangeBasis basis_;
  std::shared_ptr<const Groups<Real>> target_groups_, source_groups_;
  Buffer<Real> strengths_, fields_;
};

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_plan_create(pf_handle device, pf_handle targets, pf_handle sources, int32_t degree, double theta,
                         int32_t scalar, pf_handle* plan) {
  return Guarded([&] {
    Require(theta >= 0 && theta < 1, "theta must be at least 0 and below 1");
    Require(scalar == PF_REAL32 || scalar == PF_REAL64, "a plan computes with real numbers");
    const auto create = [&]<class Real>(Real) {
      Return(std::make_shared<DualTreePlan<Real>>(From<Device>(device), From<Tree>(targets), From<Tree>(sources),
                                                  degree, theta),
             plan);
    };
    scalar == PF_REAL32 ? create(float()) : create(double());
  });
}

pf_status pf_plan_counts(pf_handle plan, double counts[4]) {
  return Guarded([&] {
    Require(counts != nullptr, "there is no place for the result");
    std::ranges::copy(From<Plan>(plan)->lists.evaluations, counts);
  });
}

pf_status pf_plan_apply(pf_handle plan, pf_handle kernel, pf_handle strengths, pf_handle fields) {
  return Guarded([&] {
    const auto sum = From<Plan>(plan);
    const auto pair = From<Kernel>(kernel);
    sum->Apply(*pair, From<Block>(strengths)->Doubles(sum->sources->members.size(), pair->inputs),
               From<Block>(fields)->Doubles(sum->targets->members.size(), pair->outputs));
  });
}
