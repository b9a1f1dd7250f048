// The only host code that calls the CUDA runtime, but for the launch in kernel.cuh.

#include "cuda/runtime.h"

#include <cuda_runtime.h>

#include <atomic>
#include <cstring>
#include <mutex>

#include "core/abi.h"
#include "core/share.h"
#include "cuda/cublas.h"

namespace pafnuty::cuda {
namespace {

// Small uploads go through a ring of page-locked memory, so that the host need not wait for the stream.
constexpr std::size_t kRingBytes = 1 << 20, kSmallUpload = kRingBytes / 8;
// Turing: the oldest architecture that the library is compiled for.
constexpr int kOldestCapability = 75;

struct {
  std::atomic<std::size_t> launches, uploaded, downloaded, allocations;
} traffic;

// `version` is 1000 major + 10 minor.
std::string VersionText(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

// Gives the number of GPUs.
int RequireDriverAndDevice() {
  int driver = 0, runtime = 0, count = 0;
  Check(cudaDriverGetVersion(&driver));
  Check(cudaRuntimeGetVersion(&runtime));
  if (driver == 0) throw NoGpu("no NVIDIA driver is installed");
  const cudaError_t error = cudaGetDeviceCount(&count);
  if (error == cudaErrorInsufficientDriver) {
    throw std::runtime_error("the NVIDIA driver serves CUDA " + VersionText(driver) + ", and this library needs " +
                             VersionText(runtime) + ". Update the driver, or build with an older CUDA toolkit");
  }
  if (error == cudaErrorNoDevice || (error == cudaSuccess && count == 0)) throw NoGpu("the NVIDIA driver sees no GPU");
  Check(error);
  return count;
}

struct Context {
  Context() {
    // A host's ranks take its GPUs in turn.
    const int count = RequireDriverAndDevice();
    device = TheShare().gpu_place % count;
    users = (TheShare().gpu_ranks - device + count - 1) / count;
    Check(cudaSetDevice(device));
    cudaDeviceProp properties;
    Check(cudaGetDeviceProperties(&properties, device));
    name =
        properties.name + (count > 1 ? " (GPU " + std::to_string(device) + " of " + std::to_string(count) + ")" : "");
    if (10 * properties.major + properties.minor < kOldestCapability) {
      throw std::runtime_error(name + " has compute capability " + std::to_string(properties.major) + "." +
                               std::to_string(properties.minor) + ", and 7.5 or more is needed");
    }
    int least = 0, greatest = 0;
    Check(cudaDeviceGetStreamPriorityRange(&least, &greatest));
    Check(cudaStreamCreateWithPriority(&streams[0], cudaStreamNonBlocking, greatest));
    Check(cudaStreamCreateWithPriority(&streams[1], cudaStreamNonBlocking, least));
    Check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming));
    Check(cudaMallocHost(&ring, kRingBytes));
  }

  std::string name;
  // Its number, and the ranks that use it.
  int device, users;
  cudaStream_t streams[2];
  // It guards the members after it.
  std::mutex mutex;
  cudaEvent_t event;
  void* ring;
  std::size_t ring_used = 0;
};

// A thread calls it before it calls the runtime. The driver frees its parts when the process ends.
Context& TheContext() {
  static Context& context = *new Context;
  // Each thread has its own current GPU.
  [[maybe_unused]] thread_local const cudaError_t chosen = cudaSetDevice(context.device);
  return context;
}

void CopyAndWait(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) {
  Check(cudaMemcpyAsync(to, from, bytes, kind, HandleOf(Stream::kMain)));
  Check(cudaStreamSynchronize(HandleOf(Stream::kMain)));
}

[[noreturn]] void ThrowOutOfMemory(const std::string& detail) {
  throw OutOfMemory("the GPU is out of memory" + detail +
                    ". Free some, make the problem smaller, or choose the device cpu.");
}

}  // namespace

void Check(int error) {
  if (error == cudaSuccess) return;
  if (error == cudaErrorMemoryAllocation) ThrowOutOfMemory("");
  throw std::runtime_error(std::string("CUDA failed: ") + cudaGetErrorString(static_cast<cudaError_t>(error)));
}

std::string Open() {
  const std::string& name = TheContext().name;
  return name + (HasCublas() ? ", with cuBLAS" : ", without cuBLAS");
}

double FreeMemory() {
  std::size_t free = 0, total = 0;
  const int users = TheContext().users;
  Check(cudaMemGetInfo(&free, &total));
  return free / users;
}

void* Allocate(std::size_t bytes) {
  if (bytes == 0) return nullptr;
  TheContext();
  void* memory = nullptr;
  const cudaError_t error = cudaMalloc(&memory, bytes);
  if (error == cudaErrorMemoryAllocation) {
    const auto mebibytes = [](std::size_t count) { return std::to_string(count >> 20) + " MiB"; };
    ThrowOutOfMemory(": " + mebibytes(bytes + (1 << 20) - 1) + " more are needed, and " + mebibytes(FreeMemory()) +
                     " are free");
  }
  Check(error);
  ++traffic.allocations;
  return memory;
}

// An error of earlier work stays with the context, so the next call reports it.
void Free(void* memory) noexcept {
  if (!memory) return;
  TheContext();
  cudaDeviceSynchronize();
  cudaFree(memory);
}

void Zero(void* memory, std::size_t bytes) {
  if (bytes == 0) return;
  Check(cudaMemsetAsync(memory, 0, bytes, HandleOf(Stream::kMain)));
  CountLaunch();
}

void Upload(void* to, const void* from, std::size_t bytes) {
  if (bytes == 0) return;
  traffic.uploaded += bytes;
  if (bytes > kSmallUpload) return CopyAndWait(to, from, bytes, cudaMemcpyHostToDevice);
  Context& context = TheContext();
  const std::lock_guard lock(context.mutex);
  if (context.ring_used + bytes > kRingBytes) {
    Check(cudaStreamSynchronize(HandleOf(Stream::kMain)));
    context.ring_used = 0;
  }
  void* staged = std::memcpy(static_cast<std::byte*>(context.ring) + context.ring_used, from, bytes);
  context.ring_used += (bytes + 255) / 256 * 256;
  Check(cudaMemcpyAsync(to, staged, bytes, cudaMemcpyHostToDevice, HandleOf(Stream::kMain)));
}

void Download(void* to, const void* from, std::size_t bytes) {
  traffic.downloaded += bytes;
  if (bytes > 0) CopyAndWait(to, from, bytes, cudaMemcpyDeviceToHost);
}

void Synchronise() {
  TheContext();
  Check(cudaDeviceSynchronize());
}

CUstream_st* HandleOf(Stream stream) { return TheContext().streams[static_cast<int>(stream)]; }

// A wait takes what the event holds at the time of the call, so one event serves all.
void Await(Stream waiting, Stream awaited) {
  Context& context = TheContext();
  const std::lock_guard lock(context.mutex);
  Check(cudaEventRecord(context.event, HandleOf(awaited)));
  Check(cudaStreamWaitEvent(HandleOf(waiting), context.event, 0));
}

void CountLaunch() { ++traffic.launches; }

void ReadTraffic(double counts[4]) {
  for (const auto* count : {&traffic.launches, &traffic.uploaded, &traffic.downloaded, &traffic.allocations}) {
    *counts++ = *count;
  }
}

}  // namespace pafnuty::cuda
