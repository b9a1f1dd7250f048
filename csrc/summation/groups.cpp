#include "summation/groups.h"

#include <cmath>
#include <numbers>

namespace pafnuty {

LagrangeBasis::LagrangeBasis(int degree) : size(degree + 1), nodes(), weights() {
  Require(degree >= 0 && degree <= kMaxDegree, "the degree must be from 0 to 15");
  for (int k = 0; k < size; ++k) nodes[k] = std::cos(std::numbers::pi * (k + 0.5) / size);
  for (int k = 0; k < size; ++k) {
    weights[k] = 1;
    for (int l = 0; l < size; ++l) weights[k] /= l == k ? 1 : nodes[k] - nodes[l];
  }
}

template <class Real>
Groups<Real>::Groups(std::shared_ptr<const Tree> of, const LagrangeBasis& basis) : tree(std::move(of)) {
  const int n = basis.size, proxies = n * n * n;
  for (const Cluster& cluster : tree->clusters) {
    for (int count : {cluster.IsLeaf() ? cluster.Size() : 0, cluster.Size() > proxies ? proxies : 0}) {
      groups.push_back({cluster.centre, slots, count});
      slots += Padded<Real>(count);
    }
  }
  for (Buffer<Real>* array : {&x, &y, &z, &cores}) array->resize(slots);

  for (int index = 0; index < std::ssize(tree->clusters); ++index) {
    const Cluster& cluster = tree->clusters[index];
    const Group& particles = groups[ParticlesOf(index)];
    for (int i = 0; i < particles.count; ++i) {
      const Tree::Member& member = tree->members[cluster.begin + i];
      x[particles.first + i] = member.position[0] - cluster.centre[0];
      y[particles.first + i] = member.position[1] - cluster.centre[1];
      z[particles.first + i] = member.position[2] - cluster.centre[2];
      cores[particles.first + i] = member.core;
    }
    const Group& grid = groups[ProxiesOf(index)];
    for (int i = 0; i < grid.count; ++i) {
      x[grid.first + i] = cluster.half_width[0] * basis.nodes[i / (n * n)];
      y[grid.first + i] = cluster.half_width[1] * basis.nodes[i / n % n];
      z[grid.first + i] = cluster.half_width[2] * basis.nodes[i % n];
    }
  }
}

template struct Groups<float>;
template struct Groups<double>;

}  // namespace pafnuty
