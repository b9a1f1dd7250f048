#include "summation/passes.h"

#include <algorithm>

#include "core/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "summation/passes_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "core/lanes-inl.h"

constexpr int kMaxNodes = kMaxDegree + 1;

// The three 1D bases of a cluster at one SIMD vector of a group's points.
template <class Real>
struct BasisValues {
  using L = Lanes<Real>;
  typename L::V values[3][kMaxNodes];

  HWY_INLINE BasisValues(const LagrangeBasis& basis, const Cluster& cluster, const Groups<Real>& all,
                         const Group& group, std::size_t slot) {
    const Real* coordinates[3] = {&all.x[slot], &all.y[slot], &all.z[slot]};
    for (int axis = 0; axis < 3; ++axis) {
      // On an axis of no width all nodes coincide, and any t will do.
      const double width = cluster.half_width[axis], scale = width > std::numeric_limits<Real>::min() ? 1 / width : 0;
      const auto t = L::Fma(L::Load(coordinates[axis]), L::Splat(scale),
                            L::Splat(scale * (group.centre[axis] - cluster.centre[axis])));
      auto before = L::Splat(1), after = L::Splat(1);
      for (int k = 0; k < basis.size; ++k) {
        values[axis][k] = before * L::Splat(basis.weights[k]);
        before = before * (t - L::Splat(basis.nodes[k]));
      }
      for (int k = basis.size - 1; k >= 0; --k) {
        values[axis][k] = values[axis][k] * after;
        after = after * (t - L::Splat(basis.nodes[k]));
      }
    }
  }
};

// Moves values between a cluster's proxies and the points of one group inside it.
template <class Real, Pass kPass>
void Transfer(const Groups<Real>& all, const LagrangeBasis& basis, int cluster, const Group& group, int channels,
              Real* values) {
  using L = Lanes<Real>;
  using V = typename L::V;
  const int n = basis.size;
  for (int done = 0; done < group.count; done += L::kCount) {
    const BasisValues<Real> at(basis, all.tree->clusters[cluster], all, group, group.first + done);
    const int used = std::min(L::kCount, group.count - done);
    for (int c = 0; c < channels; ++c) {
      Real* points = values + (group.first + done) * channels + c;
      Real* proxy = values + all.groups[ProxiesOf(cluster)].first * channels + c;
      alignas(kAlignment) Real lanes[L::kCount] = {};
      if constexpr (kPass == Pass::kUpward) {
        for (int lane = 0; lane < used; ++lane) lanes[lane] = points[lane * channels];
        const V strengths = L::Load(lanes);
        for (int i = 0; i < n; ++i) {
          for (int j = 0; j < n; ++j) {
            const V line = strengths * at.values[0][i] * at.values[1][j];
            for (int k = 0; k < n; ++k, proxy += channels) {
              *proxy += hn::GetLane(hn::SumOfLanes(typename L::Tag(), line * at.values[2][k]));
            }
          }
        }
      } else {
        V sum = L::Splat(0);
        for (int i = 0; i < n; ++i) {
          for (int j = 0; j < n; ++j) {
            V line = L::Splat(0);
            for (int k = 0; k < n; ++k, proxy += channels) line = L::Fma(L::Splat(*proxy), at.values[2][k], line);
            sum = L::Fma(line, at.values[0][i] * at.values[1][j], sum);
          }
        }
        L::Store(sum, lanes);
        for (int lane = 0; lane < used; ++lane) points[lane * channels] += lanes[lane];
      }
    }
  }
}

// Transfers between `cluster` and the first groups on each path down from `below`.
template <class Real, Pass kPass>
void TransferBelow(const Groups<Real>& all, const LagrangeBasis& basis, int cluster, int below, int channels,
                   Real* values) {
  const int child = all.tree->clusters[below].child;
  const bool has_proxies = below != cluster && all.groups[ProxiesOf(below)].count > 0;
  if (has_proxies || child == 0) {
    const Group& group = all.groups[has_proxies ? ProxiesOf(below) : ParticlesOf(below)];
    Transfer<Real, kPass>(all, basis, cluster, group, channels, values);
  } else {
    for (int next : {child, child + 1}) TransferBelow<Real, kPass>(all, basis, cluster, next, channels, values);
  }
}

template <class Real>
void RunLevels(int threads, Pass pass, const Groups<Real>& all, const LagrangeBasis& basis, int channels,
               Real* values) {
  const std::vector<int>& starts = all.tree->level_starts;
  const int levels = starts.size() - 1;
#pragma omp parallel num_threads(threads)
  for (int step = 0; step < levels; ++step) {
    const int level = pass == Pass::kUpward ? levels - 1 - step : step;
#pragma omp for schedule(guided)
    for (int cluster = starts[level]; cluster < starts[level + 1]; ++cluster) {
      const Group& proxies = all.groups[ProxiesOf(cluster)];
      if (proxies.count == 0) continue;
      if (pass == Pass::kUpward) {
        std::fill_n(values + proxies.first * channels, proxies.count * channels, Real{0});
        TransferBelow<Real, Pass::kUpward>(all, basis, cluster, cluster, channels, values);
      } else {
        TransferBelow<Real, Pass::kDownward>(all, basis, cluster, cluster, channels, values);
      }
    }
  }
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {

template <class Real>
void RunPass(const Device& device, Pass pass, const Groups<Real>& groups, const LagrangeBasis& basis, int channels,
             Real* values) {
  PF_DISPATCH(device, RunLevels<Real>)(device.threads, pass, groups, basis, channels, values);
}

template void RunPass(const Device&, Pass, const Groups<float>&, const LagrangeBasis&, int, float*);
template void RunPass(const Device&, Pass, const Groups<double>&, const LagrangeBasis&, int, double*);

}  // namespace pafnuty
#endif
