#include "core/device.h"

#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "core/gpu.h"
#include "core/share.h"

namespace pafnuty {
namespace {

constexpr int kMaxThreads = 1024;

#if defined(__aarch64__)
constexpr const char* kNames[] = {"AVX-512", "AVX2", "NEON"};
#else
constexpr const char* kNames[] = {"AVX-512", "AVX2", "baseline"};
#endif

// The compiler's test covers the operating system's support for the wide registers too.
InstructionSet OfProcessor() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2")) {
    const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
    return avx512 ? InstructionSet::kAvx512 : InstructionSet::kAvx2;
  }
#endif
  return InstructionSet::kBaseline;
}

const std::string& OpenGpu() {
  if (!cuda::Open) {
    const bool driver = access("/dev/nvidiactl", F_OK) == 0;
    if (!driver) throw NoGpu("no NVIDIA driver is running, and the library was built without CUDA");
    throw std::runtime_error("the library was built without CUDA. Put nvcc on PATH, and set PAFNUTY_CUDA=ON");
  }
  static const std::string description = cuda::Open();
  return description;
}

}  // namespace

InstructionSet BestInstructionSet() {
  const char* const limit = std::getenv("PAFNUTY_INSTRUCTION_SET");
  int best = std::max(static_cast<int>(OfProcessor()), TheShare().instruction_set);
  for (int set = best; limit && set < std::ssize(kNames); ++set) {
    if (std::string_view(limit) == kNames[set]) best = set;
  }
  return static_cast<InstructionSet>(best);
}

}  // namespace pafnuty

using namespace pafnuty;

const char* pf_instruction_set(int32_t index) {
  const int best = static_cast<int>(BestInstructionSet());
  return index >= 0 && index <= static_cast<int>(InstructionSet::kBaseline) - best ? kNames[best + index] : nullptr;
}

pf_status pf_gpu_open(const char** description) {
  return Guarded([&] {
    Require(description != nullptr, "there is no place for the result");
    *description = OpenGpu().c_str();
  });
}

pf_status pf_gpu_traffic(double counts[4]) {
  return Guarded([&] {
    Require(counts != nullptr, "there is no place for the result");
    OpenGpu();
    cuda::ReadTraffic(counts);
  });
}

const char* pf_parity_name(int32_t index) { return cuda::CaseName ? cuda::CaseName(index) : nullptr; }

pf_status pf_parity_run(int32_t index, int32_t timed, pf_parity* result) {
  return Guarded([&] {
    Require(result != nullptr, "there is no place for the result");
    OpenGpu();
    cuda::RunCase(index, timed, *result);
  });
}

pf_status pf_device_create(int32_t instruction_set, int32_t threads, int32_t on_gpu, pf_handle* device) {
  return Guarded([&] {
    Require(pf_instruction_set(instruction_set) != nullptr, "this processor has no such instruction set");
    Require(threads >= 0 && threads <= kMaxThreads, "the number of threads must be from 0 to 1024");
    auto created = std::make_shared<Device>();
    created->instruction_set = static_cast<InstructionSet>(static_cast<int>(BestInstructionSet()) + instruction_set);
    const int usual = TheShare().threads > 0 ? TheShare().threads : omp_get_max_threads();
    created->threads = threads > 0 ? threads : std::min(usual, kMaxThreads);
    created->on_gpu = on_gpu;
    if (on_gpu) OpenGpu();
    Return(created, device);
  });
}

pf_status pf_device_threads(pf_handle device, int32_t* threads) {
  return Guarded([&] {
    Require(threads != nullptr, "there is no place for the result");
    *threads = From<Device>(device)->threads;
  });
}
