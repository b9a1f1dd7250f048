#include "ranks/ranks.h"

#include <omp.h>

#include <algorithm>
#include <cstring>

#include "ranks/mpi.h"

namespace pafnuty {
namespace {

// MPI counts in 31 bits.
constexpr std::size_t kPiece = std::size_t{1} << 27;
// MPI_IN_PLACE.
const void* const kInPlace = reinterpret_cast<const void*>(1);

struct {
  double messages = 0, message_bytes = 0, collectives = 0, collective_bytes = 0, seconds = 0;
} traffic;

// Calls call(first, length) for pieces of `count` items, and counts its time as waiting.
template <class Call>
void InPieces(std::size_t count, Call call) {
  const double start = omp_get_wtime();
  for (std::size_t first = 0; first < count; first += kPiece)
    Mpi::Get().Check(call(first, int(std::min(kPiece, count - first))));
  traffic.seconds += omp_get_wtime() - start;
}

std::shared_ptr<Ranks> GroupOf(void* communicator) {
  const Mpi& mpi = Mpi::Get();
  const auto ranks = std::make_shared<Ranks>();
  ranks->communicator = communicator;
  mpi.Check(mpi.rank(communicator, &ranks->index));
  mpi.Check(mpi.size(communicator, &ranks->count));
  return ranks;
}

}  // namespace

std::shared_ptr<const Ranks> Ranks::Of(pf_handle handle) {
  return handle ? From<Ranks>(handle) : std::make_shared<Ranks>();
}

void Ranks::Reduce(std::span<double> values, bool largest) const {
  if (count == 1) return;
  const Mpi& mpi = Mpi::Get();
  ++traffic.collectives, traffic.collective_bytes += values.size_bytes();
  InPieces(values.size(), [&](std::size_t first, int length) {
    return mpi.reduce(kInPlace, &values[first], length, mpi.real, largest ? mpi.largest : mpi.sum, communicator);
  });
}

void Ranks::Broadcast(void* data, std::size_t bytes, int root) const {
  Require(root >= 0 && root < count, "there is no such rank");
  if (count == 1) return;
  const Mpi& mpi = Mpi::Get();
  ++traffic.collectives, traffic.collective_bytes += bytes;
  InPieces(bytes, [&](std::size_t first, int length) {
    return mpi.broadcast(static_cast<std::byte*>(data) + first, length, mpi.byte, root, communicator);
  });
}

void Messages::Send(int to, const void* data, std::size_t bytes) {
  traffic.messages += bytes > 0, traffic.message_bytes += bytes;
  InPieces(bytes, [&](std::size_t first, int length) {
    return Mpi::Get().send(static_cast<const std::byte*>(data) + first, length, Mpi::Get().byte, to, 0,
                           ranks_.communicator, &requests_.emplace_back());
  });
}

void Messages::Receive(int from, void* data, std::size_t bytes) {
  InPieces(bytes, [&](std::size_t first, int length) {
    return Mpi::Get().receive(static_cast<std::byte*>(data) + first, length, Mpi::Get().byte, from, 0,
                              ranks_.communicator, &requests_.emplace_back());
  });
}

void Messages::Wait() {
  InPieces(requests_.size(),
           [&](std::size_t first, int length) { return Mpi::Get().wait(length, &requests_[first], nullptr); });
  requests_.clear();
}

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_ranks_world(int32_t place[2], pf_handle* result) {
  return Guarded([&] {
    Require(place != nullptr, "there is no place for the result");
    const auto world = GroupOf(Mpi::Get().world);
    place[0] = world->index, place[1] = world->count;
    Return(world, result);
  });
}

pf_status pf_ranks_split(pf_handle handle, int32_t colour, pf_handle* result) {
  return Guarded([&] {
    const Ranks& ranks = *From<Ranks>(handle);
    Require(colour >= 0, "a colour must not be negative");
    void* communicator = nullptr;
    Mpi::Get().Check(Mpi::Get().split(ranks.communicator, colour, ranks.index, &communicator));
    Return(GroupOf(communicator), result);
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
