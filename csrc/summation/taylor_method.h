// What the two Taylor treecodes are, on either device. A series of degree p is a polynomial of the Lagrange basis with
// p + 1 nodes, so moments come exactly from the upward pass, and the targets' series go exactly through the downward
// one.
#pragma once

#include "summation/far_field.h"
#include "summation/taylor.h"

namespace pafnuty {

struct TaylorMethod {
  TaylorMethod(const Tree& targets, const Tree& sources, const PlanSettings& settings, const Kernel& kernel)
      : of_pair(IsPair(kernel)),
        of_sources(settings.method == PF_TAYLOR_PARTICLE_CLUSTER),
        tree(of_sources ? sources : targets),
        series_degree(settings.degree + of_pair * YukawaPair::kLostDegrees),
        // A dipole takes a degree of the moments, and a gradient one more of the series.
        nodes(settings.degree + of_pair + 1),
        threshold(CountTerms(nodes - 1)),
        rule{targets, sources, settings.theta, of_sources ? OpeningAngleRule::kNever : threshold,
             of_sources ? threshold : OpeningAngleRule::kNever} {
    Require(of_sources || !of_pair, "this method needs a radial kernel");
  }

  static bool IsPair(const Kernel& kernel) { return dynamic_cast<const YukawaPair*>(&kernel) != nullptr; }

  static double KappaOf(const Kernel& kernel) {
    const RadialKernel& radial = AsPotentialOfCharges(kernel);
    Require(radial.IsScaleFree() || radial.radial == PF_YUKAWA, "this method needs the Coulomb or the Yukawa kernel");
    return radial.parameters.first;
  }

  double ScaleOf(int cluster) const { return tree.clusters[cluster].radius > 0 ? tree.clusters[cluster].radius : 1; }

  bool of_pair, of_sources;
  // Its clusters of more than `threshold` points have a series, and a grid of so many `nodes` along an axis.
  const Tree& tree;
  int series_degree, nodes, threshold;
  OpeningAngleRule rule;
};

}  // namespace pafnuty
