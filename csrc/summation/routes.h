// Moves items of any length between ranks, through the host. Each rank knows only what it wants of the others.
#pragma once

#include <algorithm>
#include <functional>

#include "core/buffer.h"
#include "ranks/ranks.h"

namespace pafnuty {

using ListsByRank = std::vector<std::vector<int>>;

// Sends each rank its list, and returns what each has sent.
ListsByRank ExchangeLists(const Ranks& ranks, ListsByRank lists);

// The allocator keeps freed arrays of up to 32 MiB, which a rank's shares often are, for the thread that made them.
void ReturnFreedMemory();

class Routes {
 public:
  Routes() = default;
  // Item theirs[r][k] of rank r is item ours[r][k] here.
  Routes(std::shared_ptr<const Ranks> ranks, ListsByRank theirs, ListsByRank ours)
      : ranks_(ranks), sent_(ExchangeLists(*ranks, std::move(theirs))), received_(std::move(ours)) {}

  // Whether nothing comes to this rank or leaves it.
  bool IsEmpty() const {
    const auto empty = [](const std::vector<int>& items) { return items.empty(); };
    return std::ranges::all_of(sent_, empty) && std::ranges::all_of(received_, empty);
  }

  Routes Reversed() const {
    Routes back = *this;
    std::swap(back.sent_, back.received_);
    return back;
  }

  // from(item, channel) and to(item, channel) give spans. Everything is read before anything is written, and what
  // several ranks `add` to one item comes in their order.
  template <class T, bool kAdd = false, class From, class To>
  void Run(int channels, From&& from, To&& to) const {
    if (IsEmpty()) return;
    std::vector<std::vector<T>> out(ranks_->count), in(ranks_->count);
    Messages messages(*ranks_);
    for (int rank = 0; rank < ranks_->count; ++rank) {
      out[rank].reserve(Length(sent_[rank], channels, from));
      ForEach(sent_[rank], channels, from,
              [&](auto part) { out[rank].insert(out[rank].end(), part.begin(), part.end()); });
      if (rank == ranks_->index) {
        in[rank] = std::move(out[rank]);
        continue;
      }
      in[rank].resize(Length(received_[rank], channels, to));
      messages.Receive(rank, in[rank].data(), in[rank].size() * sizeof(T));
      messages.Send(rank, out[rank].data(), out[rank].size() * sizeof(T));
    }
    messages.Wait();
    for (int rank = 0; rank < ranks_->count; ++rank) {
      const T* next = in[rank].data();
      ForEach(received_[rank], channels, to, [&](std::span<T> part) {
        for (T& entry : part) {
          if constexpr (kAdd)
            entry += *next++;
          else
            entry = *next++;
        }
      });
    }
  }

 private:
  template <class Place, class Visit>
  static void ForEach(const std::vector<int>& items, int channels, Place& place, Visit&& visit) {
    for (int item : items) {
      for (int channel = 0; channel < channels; ++channel) visit(place(item, channel));
    }
  }

  template <class Place>
  static std::size_t Length(const std::vector<int>& items, int channels, Place& place) {
    std::size_t length = 0;
    ForEach(items, channels, place, [&](auto part) { length += part.size(); });
    return length;
  }

  std::shared_ptr<const Ranks> ranks_;
  ListsByRank sent_, received_;
};

// Numbers on either device that are made on the host from others there.
class StagedNumbers {
 public:
  // `fill` gets the given numbers and the place for the new ones, both on the host. They last until the next call.
  double* Make(bool on_gpu, std::span<const double> given, std::size_t count,
               const std::function<void(const double* from, double* to)>& fill);
  void Release() { *this = StagedNumbers(); }

 private:
  Scratch<double> host_;
  std::shared_ptr<void> gpu_;
  std::size_t gpu_count_ = 0;
};

}  // namespace pafnuty
