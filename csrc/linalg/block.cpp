#include "linalg/block.h"

#include <algorithm>
#include <complex>
#include <cstring>

#include "core/workers.h"
#include "linalg/twins.h"

namespace pafnuty {
namespace {

constexpr std::size_t kScalarBytes[] = {4, 8, 8, 16};
constexpr std::size_t kMaxEntries = std::size_t{1} << 36;
// Sums run over fixed pieces and then in order, so that they do not depend on the number of threads.
constexpr std::size_t kPieceRows = 4096;

// Calls visit(offset, length) over some bytes. The threads share the page faults of memory that is new.
void ForEachPage(const Device& device, std::size_t bytes, const std::function<void(std::size_t, std::size_t)>& visit) {
  constexpr std::size_t kPage = 2 << 20;
  Workers(device).For((bytes + kPage - 1) / kPage,
                      [&](std::size_t k) { visit(k * kPage, std::min(kPage, bytes - k * kPage)); });
}

void Copy(const Block& block, const void* from, void* to) {
  PreferHugePages(to, block.bytes);
  ForEachPage(*block.device, block.bytes, [&](std::size_t at, std::size_t length) {
    std::memcpy(static_cast<std::byte*>(to) + at, static_cast<const std::byte*>(from) + at, length);
  });
}

// Blocks of one shape, and the host array with a number for each of their vectors.
struct Operands {
  std::vector<Block*> blocks;
  Block* y;
  std::size_t pieces;
  int threads;

  Operands(const pf_handle* handles, int32_t count, pf_handle y_handle, const double* numbers, int32_t length)
      : y(From<Block>(y_handle).get()), pieces((y->rows + kPieceRows - 1) / kPieceRows) {
    Require(handles != nullptr && count > 0, "there are no blocks");
    for (int k = 0; k < count; ++k) {
      Block* block = blocks.emplace_back(&BlockOn(*y->device, handles[k]));
      Require(block->IsLike(*y), "the blocks differ in shape or scalar type");
    }
    const std::size_t parts = y->scalar >= PF_COMPLEX64 ? 2 : 1;
    Require(numbers != nullptr && static_cast<std::size_t>(length) == parts * count * y->width,
            "there must be one number for each vector");
    threads = pieces > 1 ? y->device->threads : 1;
  }
};

template <class T, class Wide>
void Dots(const Operands& operands, Wide* products) {
  const std::size_t rows = operands.y->rows, width = operands.y->width, length = operands.blocks.size() * width;
  std::vector<Wide> partial(operands.pieces * length);
  const T* y = operands.y->Data<T>();
#pragma omp parallel for num_threads(operands.threads)
  for (std::size_t piece = 0; piece < operands.pieces; ++piece) {
    const std::size_t begin = piece * kPieceRows, end = std::min(rows, begin + kPieceRows);
    Wide* sums = &partial[piece * length];
    for (Block* block : operands.blocks) {
      const T* x = block->Data<T>();
      if constexpr (std::is_same_v<Wide, double>) {
        if (width == 1) {
          double sum = 0;
#pragma omp simd reduction(+ : sum)
          for (std::size_t row = begin; row < end; ++row) sum += double{x[row]} * y[row];
          *sums++ = sum;
          continue;
        }
      }
      for (std::size_t at = begin * width; at < end * width; at += width) {
        for (std::size_t c = 0; c < width; ++c) sums[c] += Conjugate(Wide(x[at + c])) * Wide(y[at + c]);
      }
      sums += width;
    }
  }
  std::fill_n(products, length, Wide{});
  for (std::size_t at = 0; at < partial.size(); ++at) products[at % length] += partial[at];
}

template <class T, class Wide>
void Combine(const Operands& operands, const Wide* factors) {
  const std::size_t width = operands.y->width, size = operands.y->rows * width, count = operands.blocks.size();
  // Whole rows, so that one pattern of factors serves every strip.
  const std::size_t strip = (256 + width - 1) / width * width;
  Buffer<T> patterns(count * strip);
  for (std::size_t at = 0; at < patterns.size(); ++at) patterns[at] = T(factors[at / strip * width + at % width]);
#pragma omp parallel num_threads(operands.threads)
  {
    Buffer<T> sums(strip);
#pragma omp for
    for (std::size_t begin = 0; begin < size; begin += strip) {
      const std::size_t length = std::min(strip, size - begin);
      std::fill_n(sums.data(), length, T());
      for (std::size_t k = 0; k < count; ++k) {
        const T *x = operands.blocks[k]->Data<T>() + begin, *pattern = &patterns[k * strip];
        for (std::size_t i = 0; i < length; ++i) sums[i] += pattern[i] * x[i];
      }
      std::copy_n(sums.data(), length, operands.y->Data<T>() + begin);
    }
  }
}

// Calls body(T(), Wide()) with the scalar's type and its double-precision counterpart.
template <class Body>
void WithScalar(pf_scalar scalar, Body&& body) {
  if (scalar == PF_REAL32) body(float(), double());
  if (scalar == PF_REAL64) body(double(), double());
  if (scalar == PF_COMPLEX64) body(std::complex<float>(), std::complex<double>());
  if (scalar == PF_COMPLEX128) body(std::complex<double>(), std::complex<double>());
}

Block& BlockOfSize(pf_handle handle, const void* host, uint64_t bytes) {
  Block& block = *From<Block>(handle);
  Require(bytes == block.bytes && (host != nullptr || bytes == 0), "the array's size is not the block's");
  return block;
}

}  // namespace

void Clear(const Device& device, void* memory, std::size_t bytes) {
  if (device.on_gpu) return cuda::Zero(memory, bytes);
  ForEachPage(device, bytes, [&](std::size_t at, std::size_t length) {
    std::memset(static_cast<std::byte*>(memory) + at, 0, length);
  });
}

const double* HostDoubles(Block& block, Scratch<double>& room) {
  if (!block.device->on_gpu) return block.Data<double>();
  room.resize(block.bytes / sizeof(double));
  cuda::Download(room.data(), block.memory.get(), block.bytes);
  return room.data();
}

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_block_create(pf_handle device, int32_t scalar, int32_t rows, int32_t width, pf_handle* block) {
  return Guarded([&] {
    Require(scalar >= PF_REAL32 && scalar <= PF_COMPLEX128, "there is no such scalar type");
    Require(rows >= 0 && width > 0 && std::size_t(rows) * width <= kMaxEntries, "a block's size is out of range");
    auto created = std::make_shared<Block>();
    created->device = From<Device>(device);
    created->scalar = static_cast<pf_scalar>(scalar);
    created->rows = rows;
    created->width = width;
    created->bytes = created->rows * width * kScalarBytes[scalar];
    if (created->device->on_gpu) {
      created->memory = {cuda::Allocate(created->bytes), cuda::Free};
    } else {
      created->memory.reset(Allocate(created->bytes));
    }
    Clear(*created->device, created->memory.get(), created->bytes);
    Return(created, block);
  });
}

pf_status pf_block_view(pf_handle block, int32_t rows, pf_handle* view) {
  return Guarded([&] {
    auto created = std::make_shared<Block>();
    const Block& whole = *(created->owner = From<Block>(block));
    Require(rows > 0 && whole.rows >= std::size_t(rows) && whole.rows % rows == 0,
            "the rows do not divide the block's");
    created->device = whole.device;
    created->scalar = whole.scalar;
    created->rows = rows;
    created->width = whole.rows / rows * whole.width;
    created->bytes = whole.bytes;
    created->memory = {whole.memory.get(), [](void*) {}};
    Return(created, view);
  });
}

pf_status pf_block_write(pf_handle block, const void* values, uint64_t bytes) {
  return Guarded([&] {
    Block& to = BlockOfSize(block, values, bytes);
    to.device->on_gpu ? cuda::Upload(to.memory.get(), values, bytes) : Copy(to, values, to.memory.get());
  });
}

pf_status pf_block_read(pf_handle block, void* values, uint64_t bytes) {
  return Guarded([&] {
    Block& from = BlockOfSize(block, values, bytes);
    from.device->on_gpu ? cuda::Download(values, from.memory.get(), bytes) : Copy(from, from.memory.get(), values);
  });
}

pf_status pf_block_dots(const pf_handle* blocks, int32_t count, pf_handle y, double* products, int32_t length) {
  return Guarded([&] {
    const Operands operands(blocks, count, y, products, length);
    if (operands.y->device->on_gpu) return cuda::Dots(operands.blocks, *operands.y, products);
    WithScalar(operands.y->scalar,
               [&]<class T, class Wide>(T, Wide) { Dots<T>(operands, reinterpret_cast<Wide*>(products)); });
  });
}

pf_status pf_block_combine(const pf_handle* blocks, int32_t count, pf_handle y, const double* factors, int32_t length) {
  return Guarded([&] {
    const Operands operands(blocks, count, y, factors, length);
    if (operands.y->device->on_gpu) return cuda::Combine(operands.blocks, *operands.y, factors);
    WithScalar(operands.y->scalar,
               [&]<class T, class Wide>(T, Wide) { Combine<T>(operands, reinterpret_cast<const Wide*>(factors)); });
  });
}

pf_status pf_block_scale_rows(pf_handle factors, pf_handle x_handle, pf_handle y_handle) {
  return Guarded([&] {
    Block &x = *From<Block>(x_handle), &y = BlockOn(*x.device, y_handle), &scales = BlockOn(*x.device, factors);
    Require(x.IsLike(y), "the blocks differ in shape or scalar type");
    const double* scale = scales.Doubles(x.rows, 1);
    if (x.device->on_gpu) return cuda::ScaleRows(scales, x, y);
    WithReal(x, [&]<class Real>(Real) {
      const std::size_t width = x.Numbers();
      const Real* in = x.Data<Real>();
      Real* out = y.Data<Real>();
#pragma omp parallel for num_threads(y.device->threads) if (x.rows > kPieceRows)
      for (std::size_t row = 0; row < x.rows; ++row) {
        const Real factor = scale[row];
        for (std::size_t at = row * width; at < (row + 1) * width; ++at) out[at] = factor * in[at];
      }
    });
  });
}
