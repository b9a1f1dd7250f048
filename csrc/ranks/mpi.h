// Open MPI, loaded on first use. Its handles are the addresses of its own symbols, so no header of it is needed.
#pragma once

#include <mutex>
#include <string>

namespace pafnuty {

struct Mpi {
  using Handle = void*;

  // Loads it once, or throws the reason why it cannot. That does not start it.
  static const Mpi& Get();

  // Throws unless the call succeeds. A process may end on one thread while another is waiting for a message.
  template <class... Parameters, class... Arguments>
  void Call(int (*function)(Parameters...), Arguments... arguments) const {
    const std::lock_guard lock(Mutex());
    Check(function(arguments...));
  }
  static std::recursive_mutex& Mutex();

  std::string Version() const;
  // Ends every rank, without Open MPI's own words on that.
  [[noreturn]] void Abort(int status) const;

  Handle world, byte, real, sum, largest;
  int (*start)(int*, char***, int wanted, int* provided);
  int (*rank)(Handle, int*);
  int (*size)(Handle, int*);
  int (*split)(Handle, int colour, int key, Handle*);
  int (*reduce)(const void*, void*, int count, Handle type, Handle operation, Handle);
  int (*broadcast)(void*, int count, Handle type, int root, Handle);
  int (*start_reduce)(const void*, void*, int count, Handle type, Handle operation, Handle, Handle* request);
  int (*start_broadcast)(void*, int count, Handle type, int root, Handle, Handle* request);
  int (*start_gather)(const void*, int count, Handle type, void*, int each, Handle each_type, Handle, Handle* request);
  int (*start_barrier)(Handle, Handle* request);
  int (*send)(const void*, int count, Handle type, int to, int tag, Handle, Handle* request);
  int (*receive)(void*, int count, Handle type, int from, int tag, Handle, Handle* request);
  int (*test)(int count, Handle* requests, int* done, void* statuses);
  int (*cancel)(Handle* request);
  int (*finalise)();

 private:
  Mpi();
  void Check(int status) const;

  void* library_;
  int (*describe_)(int status, char*, int*);
  int (*version_)(char*, int*);
  int (*abort_)(Handle, int status);
};

}  // namespace pafnuty
