#include "summation/routes.h"

#include <malloc.h>

#include "core/gpu.h"

namespace pafnuty {

ListsByRank ExchangeLists(const Ranks& ranks, ListsByRank lists) {
  ListsByRank received(ranks.count);
  std::vector<std::size_t> sent_lengths(ranks.count), lengths(ranks.count);
  Messages messages(ranks);
  for (int rank = 0; rank < ranks.count; ++rank) {
    if (rank == ranks.index) continue;
    sent_lengths[rank] = lists[rank].size();
    messages.Receive(rank, &lengths[rank], sizeof(std::size_t));
    messages.Send(rank, &sent_lengths[rank], sizeof(std::size_t));
  }
  messages.Wait();
  for (int rank = 0; rank < ranks.count; ++rank) {
    if (rank == ranks.index) continue;
    received[rank].resize(lengths[rank]);
    messages.Receive(rank, received[rank].data(), lengths[rank] * sizeof(int));
    messages.Send(rank, lists[rank].data(), lists[rank].size() * sizeof(int));
  }
  messages.Wait();
  received[ranks.index] = std::move(lists[ranks.index]);
  return received;
}

void ReturnFreedMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

double* StagedNumbers::Make(bool on_gpu, std::span<const double> given, std::size_t count,
                            const std::function<void(const double*, double*)>& fill) {
  host_.resize(count);
  if (!on_gpu) return fill(given.data(), host_.data()), host_.data();
  Scratch<double> copy(given.size());
  cuda::Download(copy.data(), given.data(), given.size_bytes());
  fill(copy.data(), host_.data());
  if (count > gpu_count_) gpu_ = {cuda::Allocate(count * sizeof(double)), cuda::Free}, gpu_count_ = count;
  cuda::Upload(gpu_.get(), host_.data(), count * sizeof(double));
  return static_cast<double*>(gpu_.get());
}

}  // namespace pafnuty
