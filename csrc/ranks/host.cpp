#include "ranks/host.h"

#include <omp.h>
#include <sched.h>
#include <unistd.h>
#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "core/control_groups.h"
#include "core/device.h"
#include "core/share.h"
#include "ranks/mpi.h"
#include "ranks/watch.h"

namespace pafnuty {
namespace {

// What each rank tells all.
struct Place {
  std::size_t host, gpus, processor;
  int instruction_set;
  cpu_set_t cores;
};

// Of all ranks on this host.
cpu_set_t all_cores;

std::string Setting(const char* name) {
  const char* value = std::getenv(name);
  return value ? value : "";
}

cpu_set_t CoresOf(pid_t process) {
  cpu_set_t cores{};
  sched_getaffinity(process, sizeof cores, &cores);
  return cores;
}

void BindAllThreads(const cpu_set_t& cores) {
  std::error_code ignored;
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task", ignored))
    sched_setaffinity(std::stoi(thread.path().filename()), sizeof cores, &cores);
}

// Those of one socket, and the hardware threads of one core, are side by side.
std::vector<int> InOrder(const cpu_set_t& cores) {
  std::vector<std::array<double, 3>> keys;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (!CPU_ISSET(core, &cores)) continue;
    const std::string folder = "/sys/devices/system/cpu/cpu" + std::to_string(core) + "/topology/";
    keys.push_back({NumberIn(folder + "physical_package_id", "", 0), NumberIn(folder + "core_id", "", 0), 1.0 * core});
  }
  std::ranges::sort(keys);
  std::vector<int> order;
  for (const auto& key : keys) order.push_back(key[2]);
  return order;
}

// The user's number stands. Otherwise no more threads run than the control groups have processor time for.
int ThreadsFor(double cores, int ranks) {
  if (std::atoi(Setting("OMP_NUM_THREADS").c_str()) > 0) return omp_get_max_threads();
  return std::max(1.0, std::floor(std::min(cores, CoresInControlGroups() / ranks) + 1e-6));
}

// Its maker, family and model.
std::size_t Processor() {
#if defined(__x86_64__)
  unsigned version = 0, maker = 0, unused;
  __get_cpuid(0, &unused, &maker, &unused, &unused);
  __get_cpuid(1, &version, &unused, &unused, &unused);
  return std::size_t{maker} << 32 | version >> 4;
#else
  std::string version;
  std::ifstream("/sys/devices/system/cpu/cpu0/regs/identification/midr_el1") >> version;
  return std::hash<std::string>()(version);
#endif
}

// OpenBLAS picks its kernels by the processor's model as it loads, and they round differently.
void ChooseCommonBlas([[maybe_unused]] int instruction_set) {
#if defined(__x86_64__)
  setenv("OPENBLAS_CORETYPE", std::array{"SkylakeX", "Haswell", "Prescott"}[instruction_set], 0);
#else
  setenv("OPENBLAS_CORETYPE", "ARMV8", 0);
#endif
}

}  // namespace

void TakeIdleCores() {
  if (Setting("OMPI_MCA_orte_bound_at_launch").empty()) return;
  for (const char* choice :
       {"OMPI_MCA_hwloc_base_binding_policy", "OMPI_MCA_hwloc_base_cpu_set", "OMPI_MCA_hwloc_base_cpu_list",
        "OMPI_MCA_rmaps_base_mapping_policy", "OMPI_MCA_rmaps_base_cpus_per_proc", "OMPI_MCA_orte_rankfile",
        "OMP_PROC_BIND", "OMP_PLACES"}) {
    if (!Setting(choice).empty()) return;
  }
  // The launcher makes each rank the leader of a process group, so a wrapper script does not hide it.
  const pid_t leader = getpgrp(), launcher = NumberIn("/proc/" + std::to_string(leader) + "/status", "PPid:", 0);
  const std::vector<int> order = InOrder(CoresOf(launcher));
  const std::size_t place = std::atoi(Setting("OMPI_COMM_WORLD_LOCAL_RANK").c_str()),
                    ranks = std::atoi(Setting("OMPI_COMM_WORLD_LOCAL_SIZE").c_str());
  cpu_set_t cores = CoresOf(0);
  if (place >= ranks || std::size_t(CPU_COUNT(&cores)) >= order.size() / ranks) return;
  CPU_ZERO(&cores);
  for (std::size_t k = place * order.size() / ranks; k < (place + 1) * order.size() / ranks; ++k)
    CPU_SET(order[k], &cores);
  BindAllThreads(cores);
  TheShare().threads = ThreadsFor(CPU_COUNT(&cores), ranks);
}

void ShareHost(int index, int count) {
  const Mpi& mpi = Mpi::Get();
  const std::hash<std::string> hash;
  char host[256] = "";
  gethostname(host, sizeof host - 1);
  const Place own{hash(host), hash(Setting("CUDA_VISIBLE_DEVICES")), Processor(), int(BestInstructionSet()),
                  CoresOf(0)};
  std::vector<Place> places(count);
  Mpi::Handle request;
  mpi.Call(mpi.start_gather, &own, int(sizeof own), mpi.byte, places.data(), int(sizeof own), mpi.byte, mpi.world,
           &request);
  watch::Await({&request, 1});
  Share share{.ranks = 0, .gpu_ranks = 0};
  std::vector<int> users(CPU_SETSIZE);
  bool alike = true;
  for (int rank = 0; rank < count; ++rank) {
    const Place& other = places[rank];
    share.instruction_set = std::max(share.instruction_set, other.instruction_set);
    alike &= other.processor == own.processor && other.instruction_set == own.instruction_set;
    if (other.host != own.host) continue;
    ++share.ranks;
    if (other.gpus == own.gpus) ++share.gpu_ranks, share.gpu_place += rank < index;
    CPU_OR(&all_cores, &all_cores, &other.cores);
    for (int core = 0; core < CPU_SETSIZE; ++core) users[core] += CPU_ISSET(core, &other.cores);
  }
  // A core is split evenly among the ranks that may run on it.
  double cores = 0;
  for (int core = 0; core < CPU_SETSIZE; ++core) cores += CPU_ISSET(core, &own.cores) ? 1.0 / users[core] : 0;
  share.threads = ThreadsFor(cores, share.ranks);
  share.crowded = share.threads > std::min(cores, CoresInControlGroups() / share.ranks) + 1e-6;
  TheShare() = share;
  if (!alike) ChooseCommonBlas(share.instruction_set);
}

void TakeWholeHost() {
  BindAllThreads(all_cores);
  TheShare() = {.threads = ThreadsFor(CPU_COUNT(&all_cores), 1)};
}

}  // namespace pafnuty
