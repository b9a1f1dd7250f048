// Every pair, in double precision and from the coordinates as they were given. It stores nothing.

#include "summation/interactions.h"

namespace pafnuty {
namespace {

constexpr int kBlock = 256;
// With fewer targets than this, the sources are shared out among the tasks too.
constexpr int kFewTargets = 4096;
constexpr int kMaxShares = 64;

class DirectPlan : public Plan {
  void Run(const Pass& pass) override {
    const std::size_t count = interactions->essential.tree->Size(), leaves = targets->leaves.size();
    const std::size_t shares = targets->Size() < kFewTargets ? std::min<std::size_t>(kMaxShares, count / 2048 + 1) : 1;
    const std::size_t used = pass.vectors * pass.kernel->outputs, length = targets->Size() * used;
    Scratch<double> partial(shares > 1 ? shares * length : 0);
    pass.workers.ForWithProgress(leaves * shares, [&](std::size_t task) {
      const std::size_t share = task / leaves;
      Pass own = pass;
      if (shares > 1) own.fields = &partial[share * length], own.field_stride = used;
      ForEachTile<double>(*targets, targets->clusters[targets->leaves[task % leaves]], {}, pass.Outputs(),
                          [&](auto& tile) {
                            AddSources(pass, count * share / shares, count * (share + 1) / shares, tile);
                            own.WriteFields(tile);
                          });
    });
    for (std::size_t at = 0; shares > 1 && at < length; ++at) {
      double sum = 0;
      for (std::size_t share = 0; share < shares; ++share) sum += partial[share * length + at];
      pass.fields[at / used * pass.field_stride + at % used] = sum;
    }
  }

  void AddSources(const Pass& pass, std::size_t begin, std::size_t end, Tile<double>& tile) const {
    SourcePoint<double> points[kBlock];
    double strengths[kBlock * kMaxChannels];
    const int only = 0;
    const Tree& tree = *interactions->essential.tree;
    for (std::size_t count; begin < end; begin += count) {
      pass.workers.ThrowIfCancelled();
      count = std::min<std::size_t>(kBlock, end - begin);
      if (begin < tree.members.size()) count = std::min(count, tree.members.size() - begin);
      const Tree::Member* members = tree.MembersFrom(begin);
      for (std::size_t j = 0; j < count; ++j) {
        points[j] = {{members[j].position[0], members[j].position[1], members[j].position[2]}, members[j].core};
        pass.ReadStrengths(members[j].index, strengths + j * pass.Inputs());
      }
      const SourceGroup<double> group{{}, 0, {points, count}, strengths, members};
      pass.kernel->loops.For<double>(pass.width)(pass.kernel->parameters, &group, {&only, 1}, tile);
    }
  }
};

}  // namespace

std::shared_ptr<Plan> MakeDirectPlan() { return std::make_shared<DirectPlan>(); }

}  // namespace pafnuty
