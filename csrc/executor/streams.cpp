// The runtime's calls. Work runs as late as CUDA allows, when the host waits for it, so a missing wait shows.

#include "executor/streams.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <optional>
#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "executor/settings.h"
#include "executor/threads.h"

using namespace executor;

// For each stream, the time below which its work is known to be over.
using Knowledge = std::array<std::uint64_t, kMaxStreams>;

struct CUstream_st {
  struct Work {
    std::function<std::string()> run;
    // What the host had waited for when it gave this work.
    Knowledge of_host;
  };
  std::deque<Work> queue;
  Knowledge knowledge{};
};

struct CUevent_st {
  CUstream_st* stream = nullptr;
  // It holds a value once the stream has come to the record.
  std::shared_ptr<std::optional<Knowledge>> reached;
};

namespace {

std::recursive_mutex mutex;
CUstream_st streams[kMaxStreams];
int stream_count = 0;
Knowledge host{};
// As on a GPU, a fault stays: every later call returns it.
std::string fault;

// The GPU that has the streams, and the one that this thread's calls go to.
int device_in_use = 0;
thread_local int current_device = 0;

cudaError_t Status() {
  if (fault.empty() && current_device != device_in_use) fault = "a thread's current GPU is not that of the streams";
  return fault.empty() ? cudaSuccess : cudaErrorLaunchFailure;
}

void Learn(Knowledge& knowledge, const Knowledge& more) {
  for (int k = 0; k < kMaxStreams; ++k) knowledge[k] = std::max(knowledge[k], more[k]);
}

void RunNext(CUstream_st& stream) {
  const CUstream_st::Work work = std::move(stream.queue.front());
  stream.queue.pop_front();
  const int number = &stream - streams;
  Learn(stream.knowledge, work.of_host);
  stream.knowledge[number] = the_clock.block_start = the_clock.block_barrier = ++the_clock.now;
  std::ranges::copy(stream.knowledge, the_clock.finished);
  the_clock.stream = number;
  the_clock.thread = 0;
  if (std::string found = fault.empty() ? work.run() : ""; !found.empty()) fault = found;
  stream.knowledge[number] = ++the_clock.now;
}

std::string FaultOf(const char* found, const char* in) { return found ? std::string(found) + ", in " + in : ""; }

}  // namespace

cudaError_t executor::Enqueue(cudaStream_t stream, std::function<std::string()> work) {
  const std::lock_guard lock(mutex);
  if (stream < streams || stream >= streams + stream_count) return cudaErrorInvalidValue;
  stream->queue.push_back({std::move(work), host});
  // A GPU's queue is finite too, and the caller's progress should follow the work.
  if (stream->queue.size() > 1000) {
    OpenDeviceMemory(true);
    while (stream->queue.size() > 500) RunNext(*stream);
    OpenDeviceMemory(false);
  }
  return Status();
}

cudaError_t executor::Launch(const cudaLaunchConfig_t& config, Kernel kernel, const void* argument, std::size_t bytes) {
  const dim3 grid = config.gridDim, block = config.blockDim;
  if (grid.x - 1 >= 0x7fffffff || grid.y - 1 >= 65535 || grid.z - 1 >= 65535 || block.x - 1 >= kMaxThreads ||
      block.x % kWarp != 0 || block.y != 1 || block.z != 1) {
    return cudaErrorInvalidConfiguration;
  }
  const auto* first = static_cast<const std::byte*>(argument);
  return Enqueue(config.stream,
                 [=, copy = std::vector(first, first + bytes)] { return RunGrid(grid, block.x, kernel, copy); });
}

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorLaunchFailure ? fault.c_str() : "the executor refuses a call's arguments";
}

cudaError_t cudaDriverGetVersion(int* version) {
  if (Settings().driver < 0) std::fputs("the driver was touched\n", stderr), std::_Exit(1);
  return *version = Settings().driver, cudaSuccess;
}

cudaError_t cudaRuntimeGetVersion(int* version) { return *version = CUDART_VERSION, cudaSuccess; }

cudaError_t cudaGetDeviceCount(int* count) {
  if (Settings().driver / 1000 < CUDART_VERSION / 1000) return cudaErrorInsufficientDriver;
  return (*count = Settings().devices) > 0 ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaSetDevice(int device) {
  return device >= 0 && device < Settings().devices ? (current_device = device, cudaSuccess) : cudaErrorInvalidValue;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int) {
  *properties = {"host executor", Settings().capability / 10, Settings().capability % 10};
  return cudaSuccess;
}

cudaError_t cudaDeviceGetStreamPriorityRange(int* least, int* greatest) { return *least = *greatest = 0, cudaSuccess; }

cudaError_t cudaStreamCreateWithPriority(cudaStream_t* stream, unsigned, int) {
  const std::lock_guard lock(mutex);
  if (stream_count == kMaxStreams) return cudaErrorMemoryAllocation;
  device_in_use = current_device;
  *stream = &streams[stream_count++];
  return cudaSuccess;
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned) { return *event = new CUevent_st, cudaSuccess; }

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  *event = {stream, std::make_shared<std::optional<Knowledge>>()};
  return Enqueue(stream, [stream, reached = event->reached] { return *reached = stream->knowledge, ""; });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned) {
  return Enqueue(stream, [stream, awaited = *event] {
    while (!*awaited.reached && fault.empty()) RunNext(*awaited.stream);
    if (*awaited.reached) Learn(stream->knowledge, **awaited.reached);
    return "";
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  const std::lock_guard lock(mutex);
  if (!stream->queue.empty()) {
    OpenDeviceMemory(true);
    while (!stream->queue.empty()) RunNext(*stream);
    OpenDeviceMemory(false);
  }
  Learn(host, stream->knowledge);
  return Status();
}

cudaError_t cudaDeviceSynchronize() {
  const std::lock_guard lock(mutex);
  for (int k = 0; k < stream_count; ++k) cudaStreamSynchronize(&streams[k]);
  return Status();
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  const std::lock_guard lock(mutex);
  *total = TotalBytes();
  *free = TotalBytes() - UsedBytes();
  return Status();
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
  const std::lock_guard lock(mutex);
  return (*memory = Allocate(bytes)) ? Status() : cudaErrorMemoryAllocation;
}

cudaError_t cudaMallocHost(void** memory, std::size_t bytes) {
  return (*memory = std::malloc(bytes)) ? cudaSuccess : cudaErrorMemoryAllocation;
}

cudaError_t cudaFree(void* memory) {
  const std::lock_guard lock(mutex);
  return Release(memory) ? Status() : cudaErrorInvalidValue;
}

cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes, cudaStream_t stream) {
  return Enqueue(stream, [=] {
    const char* found = Record(memory, bytes, Access::kWrite);
    if (!found) std::memset(memory, value, bytes);
    return FaultOf(found, "a fill");
  });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  const bool upward = kind == cudaMemcpyHostToDevice;
  if (IsDeviceMemory(to) != upward || IsDeviceMemory(from) == upward) return cudaErrorInvalidValue;
  return Enqueue(stream, [=] {
    const char* found = upward ? Record(to, bytes, Access::kWrite) : Record(from, bytes, Access::kRead);
    if (!found) std::memcpy(to, from, bytes);
    return FaultOf(found, "a copy");
  });
}
