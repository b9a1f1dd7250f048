// How much more memory this process can use, by the machine, its control groups, its own limit and its GPU.

#include <sys/resource.h>

#include <algorithm>
#include <cmath>

#include "core/control_groups.h"
#include "core/device.h"
#include "core/gpu.h"
#include "core/share.h"

namespace pafnuty {
namespace {

double RoomUnder(int resource, const char* used) {
  rlimit limit;
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return limit.rlim_cur - 1024 * NumberIn("/proc/self/status", used, 0);
}

}  // namespace
}  // namespace pafnuty

pf_status pf_device_free_memory(pf_handle device, double* bytes) {
  using namespace pafnuty;
  return Guarded([&] {
    const double on_gpu = From<Device>(device)->on_gpu ? cuda::FreeMemory() : INFINITY;
    Require(bytes != nullptr, "there is no place for the result");
    const double on_host = std::min(1024 * NumberIn("/proc/meminfo", "MemAvailable:", INFINITY), RoomInControlGroups());
    *bytes = std::min(
        {on_gpu, on_host / TheShare().ranks, RoomUnder(RLIMIT_AS, "VmSize:"), RoomUnder(RLIMIT_DATA, "VmData:")});
  });
}
