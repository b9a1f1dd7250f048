// The calls that start a job's ranks, and end them.

#include "ranks/host.h"
#include "ranks/mpi.h"
#include "ranks/ranks.h"
#include "ranks/watch.h"

namespace pafnuty {
namespace {

// MPI_THREAD_SERIALIZED: long calls run on another thread than short ones, but never two at once.
constexpr int kSerialised = 2;

std::shared_ptr<Ranks> Join() {
  const Mpi& mpi = Mpi::Get();
  int provided = 0;
  mpi.Call(mpi.start, nullptr, nullptr, kSerialised, &provided);
  const auto world = Ranks::World();
  watch::Start(world->index, world->count);
  ShareHost(world->index, world->count);
  return world;
}

std::shared_ptr<Ranks> world;

void RequireJoined() { Require(world != nullptr, "the ranks have not joined"); }

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_ranks_version(const char** version) {
  return Guarded([&] {
    Require(version != nullptr, "there is no place for the result");
    static const std::string text = Mpi::Get().Version();
    *version = text.c_str();
  });
}

pf_status pf_ranks_take_cores() { return Guarded(TakeIdleCores); }

pf_status pf_ranks_world(int32_t place[2], pf_handle* result) {
  return Guarded([&] {
    Require(place != nullptr, "there is no place for the result");
    Require(world == nullptr, "the ranks have joined already, and only one thread of a script can use them");
    world = Join();
    place[0] = world->index, place[1] = world->count;
    Return(world, result);
  });
}

pf_status pf_ranks_meet(uint64_t digest, int32_t* odd_rank) {
  return Guarded([&] {
    RequireJoined();
    Require(odd_rank != nullptr, "there is no place for the result");
    *odd_rank = world->Meet(digest);
  });
}

pf_status pf_ranks_take_host() {
  return Guarded([] {
    RequireJoined();
    TakeWholeHost();
  });
}

pf_status pf_ranks_fail(const char* message, int32_t status) {
  return Guarded([&] {
    RequireJoined();
    Require(message != nullptr && status > 0, "a failure needs a message and a status");
    watch::Fail(message, status);
  });
}

pf_status pf_ranks_hold_stderr(int32_t hold) {
  return Guarded([&] {
    RequireJoined();
    watch::HoldStderr(hold);
  });
}
