// A block as the basis of a subspace: its Gram matrices, its rotation, and the small eigenproblem between them.

#include <algorithm>
#include <cmath>

#include "linalg/blas.h"
#include "linalg/block.h"

namespace pafnuty {
namespace {

// Rows that one product takes, so that its operands stay in the second-level cache.
constexpr std::size_t kPieceRows = 384;
constexpr int kMaxDenseSize = 20000;

template <class T>
using Single = std::conditional_t<std::is_same_v<T, double>, float, std::complex<float>>;

template <class Body>
void WithDoublePrecision(const Block& x, const Block& y, Body&& body) {
  Require(x.scalar == y.scalar && x.rows == y.rows && !x.IsSingle(), "the blocks must be alike, in double precision");
  x.IsComplex() ? body(std::complex<double>()) : body(double());
}

// Sums run over fixed groups of rows and then in order, so that they do not depend on the number of threads.
template <class T>
void Gram(Block& x, std::size_t count, Block& y, bool hermitian, T* matrix) {
  const std::size_t size = count * y.width, strip = hermitian ? 32 : count;
  const std::size_t groups = std::clamp<std::size_t>(x.rows / std::max(kPieceRows, 8 * count), 1, 32);
  Buffer<T> partial(groups * size);
  ForWithBlas(*x.device, groups, [&](std::size_t group) {
    const std::size_t end = x.rows * (group + 1) / groups;
    for (std::size_t row = x.rows * group / groups; row < end; row += kPieceRows) {
      for (std::size_t i = 0; i < count; i += strip) {
        const std::size_t j = hermitian ? i : 0;
        Gemm<T>(std::min(strip, count - i), y.width - j, std::min(kPieceRows, end - row),
                {x.Data<T>() + row * x.width + i, x.width, true}, {y.Data<T>() + row * y.width + j, y.width}, 1,
                &partial[group * size + i * y.width + j], y.width);
      }
    }
  });
  std::fill_n(matrix, size, T());
  for (std::size_t group = 0; group < groups; ++group) {
    for (std::size_t at = 0; at < size; ++at) matrix[at] += partial[group * size + at];
  }
  for (std::size_t i = 0; hermitian && i < count; ++i) {
    for (std::size_t j = 0; j < i; ++j) matrix[i * count + j] = Conjugate(matrix[j * count + i]);
  }
}

// Calls visit(first row, rows, scratch) for the pieces of a block.
template <class T, class Visit>
void ForPieces(const Block& block, std::size_t scratch_width, Visit&& visit) {
  constexpr std::size_t kGroupRows = 8 * kPieceRows;
  ForWithBlas(*block.device, (block.rows + kGroupRows - 1) / kGroupRows, [&](std::size_t group) {
    Scratch<T> scratch(std::min(block.rows, kPieceRows) * scratch_width);
    const std::size_t end = std::min(block.rows, (group + 1) * kGroupRows);
    for (std::size_t row = group * kGroupRows; row < end; row += kPieceRows) {
      visit(row, std::min(kPieceRows, end - row), scratch.data());
    }
  });
}

template <class T>
void Rotate(Block& x, const T* matrix) {
  const std::size_t width = x.width;
  ForPieces<T>(x, width, [&](std::size_t row, std::size_t rows, T* copy) {
    T* piece = x.Data<T>() + row * width;
    std::copy_n(piece, rows * width, copy);
    Gemm<T>(rows, width, width, {copy, width}, {matrix, width}, 0, piece, width);
  });
}

template <class T>
void RotateMixed(Block& x, const T* matrix) {
  using Low = Single<T>;
  const std::size_t width = x.width;
  Buffer<Low> rest(matrix, matrix + width * width);
  Buffer<T> diagonal(width);
  for (std::size_t c = 0; c < width; ++c) diagonal[c] = matrix[c * (width + 1)], rest[c * (width + 1)] = 0;
  ForPieces<Low>(x, 2 * width, [&](std::size_t row, std::size_t rows, Low* copy) {
    T* piece = x.Data<T>() + row * width;
    Low* product = std::transform(piece, piece + rows * width, copy, [](T value) { return Low(value); });
    Gemm<Low>(rows, width, width, {copy, width}, {rest.data(), width}, 0, product, width);
    for (std::size_t at = 0; at < rows * width; at += width) {
      for (std::size_t c = 0; c < width; ++c) piece[at + c] = diagonal[c] * piece[at + c] + T(product[at + c]);
    }
  });
}

template <class T>
void RequireMatrix(const double* matrix, int32_t length, std::size_t rows, std::size_t columns) {
  Require(matrix && length * sizeof(double) == rows * columns * sizeof(T), "the matrix has the wrong size");
}

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_block_gram(pf_handle x_handle, int32_t count, pf_handle y_handle, int32_t hermitian, double* matrix,
                        int32_t length) {
  return Guarded([&] {
    Block &x = *From<Block>(x_handle), &y = *From<Block>(y_handle);
    Require(count > 0 && std::size_t(count) <= x.width, "the block has no such vectors");
    Require(!hermitian || std::size_t(count) == y.width, "a Hermitian matrix must be square");
    WithDoublePrecision(x, y, [&]<class T>(T) {
      RequireMatrix<T>(matrix, length, count, y.width);
      Gram(x, count, y, hermitian, reinterpret_cast<T*>(matrix));
    });
  });
}

pf_status pf_block_rotate(pf_handle x_handle, const double* matrix, int32_t length, int32_t mixed) {
  return Guarded([&] {
    Block& x = *From<Block>(x_handle);
    WithDoublePrecision(x, x, [&]<class T>(T) {
      RequireMatrix<T>(matrix, length, x.width, x.width);
      (mixed ? RotateMixed<T> : Rotate<T>)(x, reinterpret_cast<const T*>(matrix));
    });
  });
}

pf_status pf_block_add_product(pf_handle x_handle, int32_t count, const double* matrix, int32_t length,
                               pf_handle y_handle) {
  return Guarded([&] {
    Block &x = *From<Block>(x_handle), &y = *From<Block>(y_handle);
    Require(count > 0 && std::size_t(count) <= x.width && &x != &y, "the block has no such vectors");
    WithDoublePrecision(x, y, [&]<class T>(T) {
      RequireMatrix<T>(matrix, length, count, y.width);
      ForPieces<T>(x, 0, [&](std::size_t row, std::size_t rows, T*) {
        Gemm<T>(rows, y.width, count, {x.Data<T>() + row * x.width, x.width},
                {reinterpret_cast<const T*>(matrix), y.width}, 1, y.Data<T>() + row * y.width, y.width);
      });
    });
  });
}

pf_status pf_hermitian_solve(int32_t size, int32_t complex, double* a, double* b, double* values, int32_t* definite,
                             pf_monitor* monitor) {
  const auto solve = [&]<class T>(T* matrix, T* mass) {
    const std::size_t n = size;
    *definite = SolveHermitian(size, matrix, mass, values);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        const T below = matrix[i * n + j], above = matrix[j * n + i];
        matrix[i * n + j] = Conjugate(above);
        matrix[j * n + i] = Conjugate(below);
      }
    }
  };
  return Guarded(
      [&] {
        Require(size > 0 && size <= kMaxDenseSize && a && values && definite, "the dense problem is out of range");
        const std::size_t length = std::size_t(size) * size * (complex ? 2 : 1);
        const auto finite = [&](double* m) { return std::all_of(m, m + length, [](double v) { return v - v == 0; }); };
        Require(finite(a) && (!b || finite(b)), "a matrix is not finite");
        using Complex = std::complex<double>;
        complex ? solve(reinterpret_cast<Complex*>(a), reinterpret_cast<Complex*>(b)) : solve(a, b);
      },
      monitor);
}
