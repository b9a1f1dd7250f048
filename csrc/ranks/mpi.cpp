#include "ranks/mpi.h"

#include <dlfcn.h>

#include <cstdlib>
#include <stdexcept>
#include <string>

namespace pafnuty {
namespace {

// MPI_THREAD_SERIALIZED: long calls run on another thread than short ones, but never two at once.
constexpr int kSerialised = 2;

Mpi Start() {
  // Its components find its symbols only if they are global.
  void* library = dlopen("libmpi.so.40", RTLD_NOW | RTLD_GLOBAL);
  if (!library) throw std::runtime_error(std::string(dlerror()) + ". Install Open MPI (Debian: openmpi-bin)");
  const auto find = [&]<class Pointer>(Pointer& pointer, const char* name) {
    if (!(pointer = reinterpret_cast<Pointer>(dlsym(library, name))))
      throw std::runtime_error(std::string("libmpi.so.40 is not Open MPI's: it lacks ") + name);
  };
  Mpi mpi;
  find(mpi.world, "ompi_mpi_comm_world");
  find(mpi.byte, "ompi_mpi_byte");
  find(mpi.real, "ompi_mpi_double");
  find(mpi.sum, "ompi_mpi_op_sum");
  find(mpi.largest, "ompi_mpi_op_max");
  find(mpi.rank, "MPI_Comm_rank");
  find(mpi.size, "MPI_Comm_size");
  find(mpi.split, "MPI_Comm_split");
  find(mpi.reduce, "MPI_Allreduce");
  find(mpi.broadcast, "MPI_Bcast");
  find(mpi.send, "MPI_Isend");
  find(mpi.receive, "MPI_Irecv");
  find(mpi.wait, "MPI_Waitall");
  find(mpi.describe, "MPI_Error_string");
  find(mpi.finalise, "MPI_Finalize");
  int (*start)(int*, char***, int, int*), provided = 0;
  find(start, "MPI_Init_thread");
  mpi.Check(start(nullptr, nullptr, kSerialised, &provided));
  on_exit([](int status, void*) { status == 0 && Mpi::Get().finalise(); }, nullptr);
  return mpi;
}

}  // namespace

const Mpi& Mpi::Get() {
  static const Mpi mpi = Start();
  return mpi;
}

void Mpi::Check(int status) const {
  if (status == 0) return;
  // MPI_MAX_ERROR_STRING is 256.
  char text[512] = "";
  int length = 0;
  describe(status, text, &length);
  throw std::runtime_error(std::string("MPI failed: ") + text);
}

}  // namespace pafnuty
