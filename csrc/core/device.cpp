#include "core/device.h"

#include <omp.h>

#include <algorithm>

namespace pafnuty {
namespace {

constexpr int kMaxThreads = 1024;

#if defined(__aarch64__)
constexpr const char* kNames[] = {"AVX-512", "AVX2", "NEON"};
#else
constexpr const char* kNames[] = {"AVX-512", "AVX2", "baseline"};
#endif

// The compiler's test covers the operating system's support for the wide registers too.
InstructionSet BestInstructionSet() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2")) {
    const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
    return avx512 ? InstructionSet::kAvx512 : InstructionSet::kAvx2;
  }
#endif
  return InstructionSet::kBaseline;
}

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

const char* pf_instruction_set(int32_t index) {
  const int best = static_cast<int>(BestInstructionSet());
  return index >= 0 && index <= static_cast<int>(InstructionSet::kBaseline) - best ? kNames[best + index] : nullptr;
}

pf_status pf_device_create(int32_t instruction_set, int32_t threads, pf_handle* device) {
  return Guarded([&] {
    Require(pf_instruction_set(instruction_set) != nullptr, "this processor has no such instruction set");
    Require(threads >= 0 && threads <= kMaxThreads, "the number of threads must be from 0 to 1024");
    auto created = std::make_shared<Device>();
    created->instruction_set = static_cast<InstructionSet>(static_cast<int>(BestInstructionSet()) + instruction_set);
    created->threads = threads > 0 ? threads : std::min(omp_get_max_threads(), kMaxThreads);
    Return(created, device);
  });
}

pf_status pf_device_threads(pf_handle device, int32_t* threads) {
  return Guarded([&] {
    Require(threads != nullptr, "there is no place for the result");
    *threads = From<Device>(device)->threads;
  });
}
