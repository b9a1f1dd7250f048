// Open MPI, loaded on first use. Its handles are the addresses of its own symbols, so no header of it is needed.
#pragma once

namespace pafnuty {

struct Mpi {
  using Handle = void*;

  // Loads and starts it once, or throws the reason why it cannot.
  static const Mpi& Get();
  // Throws unless a call has succeeded.
  void Check(int status) const;

  Handle world, byte, real, sum, largest;
  int (*rank)(Handle, int*);
  int (*size)(Handle, int*);
  int (*split)(Handle, int colour, int key, Handle*);
  int (*reduce)(const void*, void*, int count, Handle type, Handle operation, Handle);
  int (*broadcast)(void*, int count, Handle type, int root, Handle);
  int (*send)(const void*, int count, Handle type, int to, int tag, Handle, Handle* request);
  int (*receive)(void*, int count, Handle type, int from, int tag, Handle, Handle* request);
  int (*wait)(int count, Handle* requests, void* statuses);
  int (*describe)(int status, char*, int*);
  int (*finalise)();
};

}  // namespace pafnuty
