#include "ranks/ranks.h"

#include <omp.h>

#include <algorithm>
#include <cstring>

#include "ranks/mpi.h"
#include "ranks/watch.h"

namespace pafnuty {
namespace {

// MPI counts in 31 bits.
constexpr std::size_t kPiece = std::size_t{1} << 27;
// In bytes.
constexpr std::size_t kLarge = 1 << 15;
// MPI_IN_PLACE.
const void* const kInPlace = reinterpret_cast<const void*>(1);

struct {
  double messages = 0, message_bytes = 0, collectives = 0, collective_bytes = 0, seconds = 0;
} traffic;

// Its life counts as waiting.
struct Stopwatch {
  ~Stopwatch() { traffic.seconds += omp_get_wtime() - start; }
  double start = omp_get_wtime();
};

// Calls call(first, length) for pieces of `count` items.
template <class Call>
void InPieces(std::size_t count, Call call) {
  const Stopwatch stopwatch;
  for (std::size_t first = 0; first < count; first += kPiece) call(first, int(std::min(kPiece, count - first)));
}

// A collective call that does not block, and the wait for its end.
template <class Function, class... Arguments>
void Watched(const Ranks& ranks, Function start, Arguments... arguments) {
  for (const int member : ranks.members) watch::CountDealing(member);
  Mpi::Handle request;
  Mpi::Get().Call(start, arguments..., ranks.communicator, &request);
  watch::Await({&request, 1});
}

// The same by a call that blocks if the data are large, since that is the faster. It cannot hang once all have come.
template <class Function, class Start, class... Arguments>
void Collectively(const Ranks& ranks, std::size_t bytes, Function blocking, Start start, Arguments... arguments) {
  if (bytes < kLarge) return Watched(ranks, start, arguments...);
  Watched(ranks, Mpi::Get().start_barrier);
  Mpi::Get().Call(blocking, arguments..., ranks.communicator);
}

}  // namespace

std::shared_ptr<Ranks> Ranks::World() {
  const Mpi& mpi = Mpi::Get();
  const auto world = std::make_shared<Ranks>();
  world->communicator = mpi.world;
  mpi.Call(mpi.rank, mpi.world, &world->index);
  mpi.Call(mpi.size, mpi.world, &world->count);
  for (int rank = 0; rank < world->count; ++rank) world->members.push_back(rank);
  return world;
}

std::shared_ptr<const Ranks> Ranks::Of(pf_handle handle) {
  return handle ? From<Ranks>(handle) : std::make_shared<Ranks>();
}

std::shared_ptr<Ranks> Ranks::Split(int colour) const {
  const Mpi& mpi = Mpi::Get();
  std::vector<int> colours(count);
  Watched(*this, mpi.start_gather, &colour, int(sizeof colour), mpi.byte, colours.data(), int(sizeof colour), mpi.byte);
  const auto group = std::make_shared<Ranks>();
  mpi.Call(mpi.split, communicator, colour, index, &group->communicator);
  for (int rank = 0; rank < count; ++rank) {
    if (rank == index) group->index = group->members.size();
    if (colours[rank] == colour) group->members.push_back(members[rank]);
  }
  group->count = group->members.size();
  return group;
}

int Ranks::Meet(uint64_t digest) const {
  const Stopwatch stopwatch;
  ++traffic.collectives, traffic.collective_bytes += sizeof digest;
  return watch::Meet(digest);
}

void Ranks::Reduce(std::span<double> values, bool largest) const {
  if (count == 1) return;
  const Mpi& mpi = Mpi::Get();
  ++traffic.collectives, traffic.collective_bytes += values.size_bytes();
  InPieces(values.size(), [&](std::size_t first, int length) {
    Collectively(*this, length * sizeof(double), mpi.reduce, mpi.start_reduce, kInPlace, &values[first], length,
                 mpi.real, largest ? mpi.largest : mpi.sum);
  });
}

void Ranks::Broadcast(void* data, std::size_t bytes, int root) const {
  Require(root >= 0 && root < count, "there is no such rank");
  if (count == 1) return;
  const Mpi& mpi = Mpi::Get();
  ++traffic.collectives, traffic.collective_bytes += bytes;
  InPieces(bytes, [&](std::size_t first, int length) {
    Collectively(*this, length, mpi.broadcast, mpi.start_broadcast, static_cast<std::byte*>(data) + first, length,
                 mpi.byte, root);
  });
}

Messages::~Messages() {
  if (!requests_.empty()) watch::Abandon(requests_);
}

void Messages::Send(int to, const void* data, std::size_t bytes) {
  traffic.messages += bytes > 0, traffic.message_bytes += bytes;
  InPieces(bytes, [&](std::size_t first, int length) {
    const Mpi& mpi = Mpi::Get();
    watch::CountDealing(ranks_.members.at(to));
    mpi.Call(mpi.send, static_cast<const std::byte*>(data) + first, length, mpi.byte, to, 0, ranks_.communicator,
             &requests_.emplace_back());
  });
}

void Messages::Receive(int from, void* data, std::size_t bytes) {
  InPieces(bytes, [&](std::size_t first, int length) {
    const Mpi& mpi = Mpi::Get();
    watch::CountDealing(ranks_.members.at(from));
    mpi.Call(mpi.receive, static_cast<std::byte*>(data) + first, length, mpi.byte, from, 0, ranks_.communicator,
             &requests_.emplace_back());
  });
}

void Messages::Wait() {
  if (requests_.empty()) return;
  const Stopwatch stopwatch;
  watch::Await(requests_);
  requests_.clear();
}

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_ranks_split(pf_handle handle, int32_t colour, pf_handle* result) {
  return Guarded([&] {
    const Ranks& ranks = *From<Ranks>(handle);
    Require(colour >= 0, "a colour must not be negative");
    Return(ranks.Split(colour), result);
  });
}

pf_status pf_ranks_reduce(pf_handle ranks, double* values, uint64_t count, int32_t largest) {
  return Guarded([&] {
    Require(values || count == 0, "the numbers are missing");
    Ranks::Of(ranks)->Reduce({values, count}, largest);
  });
}

pf_status pf_ranks_broadcast(pf_handle ranks, void* data, uint64_t bytes, int32_t root) {
  return Guarded([&] {
    Require(data || bytes == 0, "the data are missing");
    Ranks::Of(ranks)->Broadcast(data, bytes, root);
  });
}

pf_status pf_ranks_exchange(pf_handle handle, const void* const* sent, const uint64_t* sent_bytes,
                            void* const* received, const uint64_t* received_bytes) {
  return Guarded([&] {
    const auto ranks = Ranks::Of(handle);
    const int own = ranks->index;
    Require(sent && sent_bytes && received && received_bytes && sent_bytes[own] == received_bytes[own],
            "the messages do not fit");
    Messages messages(*ranks);
    for (int step = 1; step < ranks->count; ++step) {
      const int to = (own + step) % ranks->count, from = (own + ranks->count - step) % ranks->count;
      messages.Receive(from, received[from], received_bytes[from]);
      messages.Send(to, sent[to], sent_bytes[to]);
    }
    if (sent_bytes[own] > 0) std::memmove(received[own], sent[own], sent_bytes[own]);
    messages.Wait();
  });
}

pf_status pf_ranks_traffic(double counts[5]) {
  return Guarded([&] {
    Require(counts != nullptr, "there is no place for the result");
    std::memcpy(counts, &traffic, sizeof traffic);
  });
}
