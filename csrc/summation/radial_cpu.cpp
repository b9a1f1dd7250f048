#include "core/dispatch.h"
#include "summation/radial.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "summation/radial_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "core/lanes-inl.h"
#include "summation/interact-inl.h"
#include "summation/radial_math-inl.h"
#include "summation/table_profile-inl.h"

template <template <class> class Profile, class Real>
void Fill(const KernelParameters& parameters, const Real* targets, int stride, const Point& shift,
          std::span<const SourcePoint<Real>> sources, Real* matrix) {
  using L = Lanes<Real>;
  const Profile<L> profile(parameters);
  for (const SourcePoint<Real>& source : sources) {
    typename L::V moved[3], d[3], value;
    for (int a = 0; a < 3; ++a) moved[a] = L::Splat(source.local[a] - shift[a]);
    for (int i = 0; i < stride; i += L::kCount, matrix += L::kCount) {
      for (int a = 0; a < 3; ++a) d[a] = L::Load(targets + a * stride + i) - moved[a];
      profile.template Evaluate<0>(Squared<L>(d), &value);
      L::Store(value, matrix);
    }
  }
}

template <template <class> class Profile, bool kDipoles, bool kGradient, int kVectors>
BothPrecisions<PairLoop> Loops() {
  return LoopsOf<RadialMath<Lanes<float>, Profile, kDipoles, kGradient, kVectors>,
                 RadialMath<Lanes<double>, Profile, kDipoles, kGradient, kVectors>>();
}

template <template <class> class Profile>
void Compile(RadialKernel& kernel) {
  const PairLoops by_dipoles_and_gradient[2][2] = {
      {{Loops<Profile, false, false, 1>(), Loops<Profile, false, false, kWide>()},
       {Loops<Profile, false, true, 1>(), Loops<Profile, false, true, kWide>()}},
      {{Loops<Profile, true, false, 1>(), {}}, {Loops<Profile, true, true, 1>(), {}}}};
  kernel.loops = by_dipoles_and_gradient[kernel.dipoles][kernel.gradient];
  kernel.to_potential = by_dipoles_and_gradient[kernel.dipoles][false];
  kernel.from_charges = by_dipoles_and_gradient[false][kernel.gradient];
  kernel.from_hermite = Interact<HermiteMath<Lanes<double>, Profile>, double>;
  kernel.fill = {Fill<Profile, float>, Fill<Profile, double>};
}

void CompileLoops(RadialKernel& kernel) {
  if (kernel.radial == PF_COULOMB) Compile<CoulombProfile>(kernel);
  if (kernel.radial == PF_YUKAWA) Compile<YukawaProfile>(kernel);
  if (kernel.radial == PF_SINE) Compile<SineProfile>(kernel);
  if (kernel.radial == PF_GAUSSIAN) Compile<GaussianProfile>(kernel);
  if (!kernel.radial) Compile<TableProfile>(kernel);
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {

void CompileRadial(const Device& device, RadialKernel& kernel) { PF_DISPATCH(device, CompileLoops)(kernel); }

}  // namespace pafnuty
#endif
