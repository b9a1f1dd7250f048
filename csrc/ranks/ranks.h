// A group of the job's processes. A group of one never calls MPI.
#pragma once

#include <span>
#include <vector>

#include "core/abi.h"
#include "pafnuty_ranks.h"

namespace pafnuty {

struct Ranks : Object {
  int index = 0, count = 1;
  void* communicator = nullptr;
  // Their indices in the whole job.
  std::vector<int> members;

  // MPI must have started.
  static std::shared_ptr<Ranks> World();
  // A null handle is this rank alone.
  static std::shared_ptr<const Ranks> Of(pf_handle handle);

  // Every rank gets the same bits.
  void Reduce(std::span<double> values, bool largest = false) const;
  void Broadcast(void* data, std::size_t bytes, int root) const;
  // Those of one colour, in their order.
  std::shared_ptr<Ranks> Split(int colour) const;
  // Of the world only: see pf_ranks_meet.
  int Meet(uint64_t digest) const;
};

// Messages under way. Those between two ranks arrive in the order of their sending, and empty ones are not sent.
// Their memory must last until Wait returns.
class Messages {
 public:
  explicit Messages(const Ranks& ranks) : ranks_(ranks) {}
  Messages(Messages&&) = default;
  // An error may leave some under way. They are given up, and the job ends when the ranks next meet.
  ~Messages();

  void Send(int to, const void* data, std::size_t bytes);
  void Receive(int from, void* data, std::size_t bytes);
  void Wait();

 private:
  const Ranks& ranks_;
  std::vector<void*> requests_;
};

}  // namespace pafnuty
