// What the rest of the library knows of the GPU. There is one for the whole process.
#pragma once

#include <cstddef>
#include <string>

#include "pafnuty.h"

// Marks a function that only a build with CUDA defines. Elsewhere it is null, and no Device is on the GPU to call it.
#define PF_TWIN __attribute__((weak))

namespace pafnuty::cuda {

// Starts the GPU and describes it, or throws the reason why there is none to use.
PF_TWIN std::string Open();
PF_TWIN double FreeMemory();

PF_TWIN void* Allocate(std::size_t bytes);
// Waits for all work first, since some may still use the memory.
PF_TWIN void Free(void* memory) noexcept;
PF_TWIN void Zero(void* memory, std::size_t bytes);
// Both take their place in the main stream, and are done with the host's memory when they return.
PF_TWIN void Upload(void* to, const void* from, std::size_t bytes);
PF_TWIN void Download(void* to, const void* from, std::size_t bytes);
PF_TWIN void Synchronise();

// See pf_gpu_traffic.
PF_TWIN void ReadTraffic(double counts[4]);
// See pf_parity_name and pf_parity_run.
PF_TWIN const char* CaseName(std::size_t index);
PF_TWIN void RunCase(std::size_t index, bool timed, pf_parity& result);

}  // namespace pafnuty::cuda
