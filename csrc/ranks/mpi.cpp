#include "ranks/mpi.h"

#include <dlfcn.h>

#include <cstdlib>
#include <stdexcept>

namespace pafnuty {

Mpi::Mpi() {
  const char* const given = std::getenv("PAFNUTY_MPI_LIBRARY");
  const std::string name = given && *given ? given : "libmpi.so.40";
  // Its components find its symbols only if they are global.
  library_ = dlopen(name.c_str(), RTLD_NOW | RTLD_GLOBAL);
  if (!library_) throw std::runtime_error(dlerror());
  const auto find = [&]<class Pointer>(Pointer& pointer, const char* symbol) {
    if (!(pointer = reinterpret_cast<Pointer>(dlsym(library_, symbol))))
      throw std::runtime_error(name + " is not Open MPI's: it lacks " + symbol);
  };
  find(world, "ompi_mpi_comm_world");
  find(byte, "ompi_mpi_byte");
  find(real, "ompi_mpi_double");
  find(sum, "ompi_mpi_op_sum");
  find(largest, "ompi_mpi_op_max");
  find(start, "MPI_Init_thread");
  find(rank, "MPI_Comm_rank");
  find(size, "MPI_Comm_size");
  find(split, "MPI_Comm_split");
  find(reduce, "MPI_Allreduce");
  find(broadcast, "MPI_Bcast");
  find(start_reduce, "MPI_Iallreduce");
  find(start_broadcast, "MPI_Ibcast");
  find(start_gather, "MPI_Iallgather");
  find(start_barrier, "MPI_Ibarrier");
  find(send, "MPI_Isend");
  find(receive, "MPI_Irecv");
  find(test, "MPI_Testall");
  find(cancel, "MPI_Cancel");
  find(finalise, "MPI_Finalize");
  find(describe_, "MPI_Error_string");
  find(version_, "MPI_Get_library_version");
  find(abort_, "MPI_Abort");
}

const Mpi& Mpi::Get() {
  static const Mpi mpi;
  return mpi;
}

std::recursive_mutex& Mpi::Mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

std::string Mpi::Version() const {
  // MPI_MAX_LIBRARY_VERSION_STRING is 256.
  char text[512] = "";
  int length = 0;
  Call(version_, text, &length);
  const std::string all = text;
  return all.substr(0, all.find(','));
}

void Mpi::Abort(int status) const {
  const std::lock_guard lock(Mutex());
  // What `mpirun --quiet` sets. Set any earlier, it would hide Open MPI's reasons for its own failures too.
  if (void* quiet = dlsym(library_, "orte_execute_quiet")) *static_cast<bool*>(quiet) = true;
  abort_(world, status);
  std::_Exit(status);
}

void Mpi::Check(int status) const {
  if (status == 0) return;
  // MPI_MAX_ERROR_STRING is 256.
  char text[512] = "";
  int length = 0;
  describe_(status, text, &length);
  throw std::runtime_error(std::string("MPI failed: ") + text);
}

}  // namespace pafnuty
