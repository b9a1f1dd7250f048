// The part of CUDA's runtime and language that the library uses, for a host compiler. See docs/gpu.md.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

#define CUDART_VERSION 13000
#define __global__
#define __device__
#define __forceinline__ inline
#define __grid_constant__
#define __launch_bounds__(...)

struct dim3 {
  unsigned x, y, z;
  constexpr dim3(unsigned x = 1, unsigned y = 1, unsigned z = 1) : x(x), y(y), z(z) {}
};

enum cudaError_t {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInvalidConfiguration = 9,
  cudaErrorInsufficientDriver = 35,
  cudaErrorNoDevice = 100,
  cudaErrorLaunchFailure = 719,
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost = 2 };
inline constexpr unsigned cudaStreamNonBlocking = 1, cudaEventDisableTiming = 2;
using cudaStream_t = struct CUstream_st*;
using cudaEvent_t = struct CUevent_st*;

struct cudaDeviceProp {
  char name[256];
  int major, minor;
};

struct cudaLaunchConfig_t {
  dim3 gridDim, blockDim;
  cudaStream_t stream;
};

const char* cudaGetErrorString(cudaError_t error);
cudaError_t cudaDriverGetVersion(int* version);
cudaError_t cudaRuntimeGetVersion(int* version);
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaDeviceGetStreamPriorityRange(int* least, int* greatest);
cudaError_t cudaStreamCreateWithPriority(cudaStream_t* stream, unsigned flags, int priority);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaDeviceSynchronize();
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** memory, std::size_t bytes);
cudaError_t cudaMallocHost(void** memory, std::size_t bytes);
cudaError_t cudaFree(void* memory);
cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes, cudaStream_t stream);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream);

namespace executor {

// A kernel of one argument. `run` calls `function` with it.
struct Kernel {
  void (*run)(void (*function)(), const void* argument);
  void (*function)();
  const char* name;
};

cudaError_t Launch(const cudaLaunchConfig_t& config, Kernel kernel, const void* argument, std::size_t bytes);

[[gnu::const]] dim3 ThreadIndex();
[[gnu::const]] dim3 BlockIndex();
void* SharedMemory(std::size_t bytes);
void Barrier(bool whole_block, const char* file, int line);
std::uint64_t Exchange(unsigned mask, std::uint64_t bits, int lane_mask);

}  // namespace executor

template <class Task>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Task), const Task& task) {
  static_assert(sizeof(Task) <= 4096, "a kernel's arguments are limited to 4 KiB");
  const auto run = [](void (*function)(), const void* argument) {
    reinterpret_cast<void (*)(Task)>(function)(*static_cast<const Task*>(argument));
  };
  return executor::Launch(*config, {run, reinterpret_cast<void (*)()>(kernel), __PRETTY_FUNCTION__}, &task,
                          sizeof task);
}

#define threadIdx executor::ThreadIndex()
#define blockIdx executor::BlockIndex()
#define __syncthreads() executor::Barrier(true, __FILE__, __LINE__)
#define __syncwarp() executor::Barrier(false, __FILE__, __LINE__)

template <class T>
T __shfl_xor_sync(unsigned mask, T value, int lane_mask) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof value);
  bits = executor::Exchange(mask, bits, lane_mask);
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

float atomicAdd(float* address, float value);
double atomicAdd(double* address, double value);

inline float rsqrtf(float x) { return 1 / std::sqrt(x); }
inline double rsqrt(double x) { return 1 / std::sqrt(x); }
inline void sincospi(double x, double* sine, double* cosine) {
  const double angle = M_PI * std::remainder(x, 2);
  *sine = std::sin(angle), *cosine = std::cos(angle);
}
inline void sincospif(float x, float* sine, float* cosine) {
  const double angle = M_PI * std::remainder(x, 2);
  *sine = std::sin(angle), *cosine = std::cos(angle);
}
