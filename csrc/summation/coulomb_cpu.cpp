#include "core/dispatch.h"
#include "summation/kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "summation/coulomb_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "core/lanes-inl.h"
#include "summation/coulomb_math-inl.h"
#include "summation/interact-inl.h"

void CompileCoulomb(Kernel& kernel, bool gradient) {
  gradient ? Compile<CoulombGradientMath>(kernel) : Compile<CoulombPotentialMath>(kernel);
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
pf_status pf_kernel_coulomb(pf_handle device, int32_t gradient, pf_handle* kernel) {
  using namespace pafnuty;
  return Guarded([&] {
    const auto on = From<Device>(device);
    auto created = std::make_shared<Kernel>();
    PF_DISPATCH(*on, CompileCoulomb)(*created, gradient != 0);
    Return(created, kernel);
  });
}
#endif
