// See pf_rows_create. Rows that lie together in a block on the host are sent from it, or received into it, directly.

#include <algorithm>
#include <cstring>

#include "core/workers.h"
#include "linalg/block.h"
#include "ranks/block_float.h"
#include "ranks/ranks.h"
#include "ranks/row_copy.h"

namespace pafnuty {
namespace {

// The numbers that one task copies, and the rows that it fetches ahead when it takes only a part of each.
constexpr std::size_t kPiece = 1 << 16, kAhead = 24;

// The rows that one rank's message holds, as runs from the block to the message and the opposite way.
struct Part {
  std::vector<Run> out, in;
  std::size_t rows = 0, end = 0;
};

// A part's columns of a block.
struct Columns {
  Block* block;
  std::size_t first, width;

  template <class Real>
  Real* Data() const {
    return block->Data<Real>() + first;
  }
};

template <class Real>
void CopyOnHost(const RowCopy<Real>& copy, std::size_t first, std::size_t end) {
  const bool whole = copy.width == copy.from_stride && copy.width == copy.to_stride;
  for (const Run* run = copy.RunOf(first); first < end; ++run) {
    const std::size_t skipped = first - run->before, rows = std::min(run->length - skipped, end - first);
    const std::size_t length = whole ? rows * copy.width : copy.width;
    for (std::size_t row = skipped; row < skipped + (whole ? 1 : rows); ++row) {
      const Real* __restrict from = copy.from + (run->from + row) * copy.from_stride;
      Real* __restrict to = copy.to + (run->to + row) * copy.to_stride;
      if (!whole)
        __builtin_prefetch(from + kAhead * copy.from_stride), __builtin_prefetch(to + kAhead * copy.to_stride, 1);
      if (copy.add) {
        for (std::size_t c = 0; c < length; ++c) to[c] += from[c];
      } else if (length * sizeof(Real) == kAlignment) {
        std::memcpy(to, from, kAlignment);
      } else {
        std::copy_n(from, length, to);
      }
    }
    first += rows;
  }
}

// The runs that take the rows of one part to those of another.
std::vector<Run> Between(const Part& from, const Part& to) {
  std::vector<Run> runs;
  for (int32_t done = 0, i = 0, k = 0; std::size_t(done) < from.rows;) {
    const Run &a = from.out[i], &b = to.out[k];
    const int32_t end = std::min(a.before + a.length, b.before + b.length);
    runs.push_back({a.from + done - a.before, b.from + done - b.before, end - done, done});
    i += end == a.before + a.length, k += end == b.before + b.length, done = end;
  }
  return runs;
}

// The room of finished messages serves the next, of any plan.
class Rooms {
 public:
  ~Rooms() {
    for (auto& room : taken_) Spare().push_back(std::move(room));
  }

  template <class T>
  T* Take(std::size_t count) {
    Scratch<std::byte>& room = taken_.emplace_back();
    if (!Spare().empty()) room = std::move(Spare().back()), Spare().pop_back();
    if (room.size() < count * sizeof(T)) room = Scratch<std::byte>(count * sizeof(T));
    return reinterpret_cast<T*>(room.data());
  }

 private:
  static std::vector<Scratch<std::byte>>& Spare() {
    thread_local std::vector<Scratch<std::byte>> spare;
    return spare;
  }

  std::vector<Scratch<std::byte>> taken_;
};

struct RowExchange : Object {
  // An exchange that has started.
  struct Flight {
    std::shared_ptr<Block> from, to;
    Messages messages;
    Rooms rooms{};
    std::vector<std::function<void()>> landings{};
  };

  std::shared_ptr<const Device> device;
  std::shared_ptr<const Ranks> ranks;
  // At the near end and at the far one, for each rank; and what stays on this rank, in each direction.
  std::vector<Part> ends[2];
  std::vector<Run> own[2];
  std::unique_ptr<Flight> flight;

  template <class Real>
  void Copy(const RowCopy<Real>& copy, Message message) const {
    if (device->on_gpu) return cuda::CopyRows(copy, message);
    const std::size_t step = kPiece / copy.width + 1;
    Workers(*device).For((copy.rows + step - 1) / step,
                         [&](std::size_t k) { CopyOnHost(copy, k * step, std::min(copy.rows, (k + 1) * step)); });
  }

  template <class Real>
  Real* InPlace(const Part& part, const Columns& columns) const {
    const bool together = !device->on_gpu && part.out.size() == 1 && columns.width == columns.block->Numbers();
    return together ? columns.Data<Real>() + part.out[0].from * columns.width : nullptr;
  }

  template <class Real>
  void Send(int to, const Part& part, const Columns& columns, int bits) {
    const auto [block, first, width] = columns;
    Real* values = InPlace<Real>(part, columns);
    if (!values) {
      values = flight->rooms.Take<Real>(part.rows * width);
      Copy<Real>({part.out.data(), part.out.size(), part.rows, width, columns.Data<Real>(), block->Numbers(), values,
                  width, false},
                 Message::kTo);
    }
    if (bits == 0) return flight->messages.Send(to, values, part.rows * width * sizeof(Real));
    const BlockFloat format{part.rows, width, bits};
    std::byte* code = flight->rooms.Take<std::byte>(format.Bytes());
    format.Encode(reinterpret_cast<float*>(values), code);
    flight->messages.Send(to, code, format.Bytes());
  }

  template <class Real>
  void Receive(int from, const Part& part, const Columns& columns, bool add, int bits) {
    const std::size_t width = columns.width;
    Real *in_place = add ? nullptr : InPlace<Real>(part, columns),
         *values = in_place ? in_place : flight->rooms.Take<Real>(part.rows * width);
    if (bits == 0) {
      flight->messages.Receive(from, values, part.rows * width * sizeof(Real));
    } else {
      const BlockFloat format{part.rows, width, bits};
      std::byte* code = flight->rooms.Take<std::byte>(format.Bytes());
      flight->messages.Receive(from, code, format.Bytes());
      flight->landings.push_back([=] { format.Decode(code, reinterpret_cast<float*>(values)); });
    }
    if (in_place) return;
    const RowCopy<Real> copy{part.in.data(),       part.in.size(),           part.rows, width, values, width,
                             columns.Data<Real>(), columns.block->Numbers(), add};
    flight->landings.push_back([=, this] { Copy(copy, Message::kFrom); });
  }

  // `columns` gives those of a rank's part at the start, or at the goal.
  template <class Real>
  void Start(bool back, bool add, int bits, const std::function<Columns(int rank, bool goal)>& columns) {
    const int self = ranks->index;
    for (const bool goal : {true, false}) {
      for (int rank = 0; rank < ranks->count; ++rank) {
        const Part& part = ends[goal != back][rank];
        if (rank == self || part.rows == 0 || columns(rank, goal).width == 0) continue;
        goal ? Receive<Real>(rank, part, columns(rank, goal), add, bits)
             : Send<Real>(rank, part, columns(rank, goal), bits);
      }
    }
    const Columns from = columns(self, false), to = columns(self, true);
    if (own[back].empty() || from.width == 0) return;
    Copy<Real>({own[back].data(), own[back].size(), ends[0][self].rows, from.width, from.Data<Real>(),
                from.block->Numbers(), to.Data<Real>(), to.block->Numbers(), add},
               Message::kNeither);
  }
};

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_rows_create(pf_handle device, pf_handle ranks, const int32_t* counts, const int32_t* runs,
                         pf_handle* result) {
  return Guarded([&] {
    Require(counts != nullptr, "the counts are missing");
    const auto plan = std::make_shared<RowExchange>();
    plan->device = From<Device>(device);
    plan->ranks = Ranks::Of(ranks);
    for (std::vector<Part>& parts : plan->ends) {
      parts.resize(plan->ranks->count);
      for (Part& part : parts) {
        for (int32_t left = *counts++; left > 0; --left, runs += 2) {
          Require(runs && runs[0] >= 0 && runs[1] > 0 && part.rows + runs[1] < 1u << 31, "a run is out of range");
          const int32_t before = part.rows;
          part.out.push_back({runs[0], before, runs[1], before});
          part.in.push_back({before, runs[0], runs[1], before});
          part.rows += runs[1];
          part.end = std::max(part.end, std::size_t(runs[0]) + runs[1]);
        }
      }
    }
    const Part &near = plan->ends[0][plan->ranks->index], &far = plan->ends[1][plan->ranks->index];
    Require(near.rows == far.rows, "a rank must get as many rows as it sends to itself");
    plan->own[0] = Between(near, far), plan->own[1] = Between(far, near);
    Return(plan, result);
  });
}

pf_status pf_rows_start(pf_handle handle, pf_handle from, pf_handle to, int32_t back, int32_t add,
                        const int32_t* shares, int32_t bits) {
  return Guarded([&] {
    RowExchange& plan = *From<RowExchange>(handle);
    Require(!plan.flight && (from || to) && from != to, "the plan is in use, or the blocks are missing or the same");
    Require(bits == 0 || (bits >= 8 && bits <= 16 && bits % 2 == 0), "the bits must be 8, 10, 12, 14 or 16");
    const auto blockOf = [&](pf_handle block) { return block ? &BlockOn(*plan.device, block) : nullptr; };
    Block *const near = blockOf(back ? to : from), *const far = blockOf(back ? from : to), &any = near ? *near : *far;
    const int self = plan.ranks->index, count = plan.ranks->count;
    for (int rank = 0; shares && rank < count; ++rank) {
      Require(near && shares[2 * rank] >= 0 && shares[2 * rank] <= shares[2 * rank + 1] &&
                  std::size_t(shares[2 * rank + 1]) <= near->width,
              "a share does not fit the block");
    }
    const std::size_t parts = any.Numbers() / any.width,
                      width = shares ? shares[2 * self + 1] - shares[2 * self] : any.width;
    Require(!far || (far->scalar == any.scalar && far->width == width), "the blocks differ in width or scalar type");
    for (int rank = 0; rank < count; ++rank) {
      Require(plan.ends[0][rank].end <= (near ? near->rows : 0) &&
                  (width == 0 || plan.ends[1][rank].end <= (far ? far->rows : 0)),
              "a block has too few rows");
    }
    plan.flight.reset(new RowExchange::Flight{from ? From<Block>(from) : nullptr, to ? From<Block>(to) : nullptr,
                                              Messages(*plan.ranks)});
    WithReal(any, [&]<class Real>(Real) {
      plan.Start<Real>(back, add, any.IsSingle() ? bits : 0, [&](int rank, bool goal) -> Columns {
        if (goal != bool(back)) return {far, 0, parts * width};
        return shares ? Columns{near, parts * shares[2 * rank], parts * (shares[2 * rank + 1] - shares[2 * rank])}
                      : Columns{near, 0, parts * width};
      });
    });
  });
}

pf_status pf_rows_finish(pf_handle handle) {
  return Guarded([&] {
    const auto flight = std::move(From<RowExchange>(handle)->flight);
    Require(flight != nullptr, "the plan has not started");
    flight->messages.Wait();
    for (const auto& land : flight->landings) land();
  });
}

pf_status pf_block_clear(pf_handle handle) {
  return Guarded([&] {
    Block& block = *From<Block>(handle);
    Clear(*block.device, block.memory.get(), block.bytes);
  });
}
