#pragma once

#include "summation/kernel.h"

namespace pafnuty {

// The vectors that one pass over a plan serves, among all those of a call.
struct Pass {
  std::shared_ptr<const Kernel> kernel;
  // The loops are for `width` vectors, 1 or kWide, of which `vectors` are used.
  int width, vectors;
  // The first of those in each point's row, and the rows' lengths.
  const double* strengths;
  double* fields;
  std::size_t strength_stride, field_stride;
  Workers workers;

  int Inputs() const { return width * kernel->inputs; }
  int Outputs() const { return width * kernel->outputs; }

  template <class Real>
  void ReadStrengths(std::size_t index, Real* row) const {
    const int used = vectors * kernel->inputs;
    for (int c = 0; c < Inputs(); ++c) row[c] = c < used ? strengths[index * strength_stride + c] : 0;
  }

  template <class Real>
  void WriteFields(const Tile<Real>& tile) const {
    const int used = vectors * kernel->outputs;
    for (int i = 0; i < tile.count; ++i) {
      for (int c = 0; c < used; ++c) fields[tile.index[i] * field_stride + c] = tile.values[c][i];
    }
  }
};

struct PlanSettings {
  pf_method method;
  int degree;
  double theta, accuracy;
  // Of the pair interactions.
  bool single;
};

class Interactions;

// All that a sum over fixed points needs besides the kernel and the strengths.
class Plan : public Object {
 public:
  // Both arrays are on the plan's device, and have a row for each of this rank's points: see Tree::Member.
  void Apply(std::shared_ptr<const Kernel> kernel, int vectors, const double* strengths, double* fields,
             const Workers& workers);

  std::shared_ptr<const Device> device;
  std::shared_ptr<const Tree> targets, sources;
  PlanSettings settings{};
  // For the last kernel.
  std::shared_ptr<Interactions> interactions;
  // See pf_plan_report.
  std::array<double, 4> pairs{};
  int degree = 0;

 private:
  virtual bool HasWidePasses(const Kernel&) const { return true; }
  // Drops what was built on the interactions.
  virtual void Forget() {}
  virtual void Run(const Pass& pass) = 0;
};

std::shared_ptr<Plan> MakeDirectPlan();
template <class Real>
std::shared_ptr<Plan> MakeTreePlan();
namespace cuda {
PF_TWIN std::shared_ptr<Plan> MakePlan(bool single);
}

}  // namespace pafnuty
