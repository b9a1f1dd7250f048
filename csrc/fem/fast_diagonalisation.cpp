// The inverse of Kx My Mz + Mx Ky Mz + Mx My Kz + shift Mx My Mz on a tensor-product mesh. With K S = M S L and
// S^T M S = 1 along each axis, it is S (Lx + Ly + Lz + shift)^-1 S^T.

#include <algorithm>
#include <array>

#include "linalg/blas.h"
#include "linalg/operator.h"

namespace pafnuty {
namespace {

struct FastDiagonalisation : OperatorOf<FastDiagonalisation> {
  std::array<std::size_t, 3> sizes;
  std::array<Coefficients, 3> modes;
  std::array<std::vector<double>, 3> levels;
  std::vector<int32_t> nodes;
  double shift = 0;
  Scratch<std::byte> room;

  // Each pass contracts the slowest axis and makes it the fastest, so three of them restore the order.
  template <class Real>
  void Transform(Real*& from, Real*& to, bool back) {
    constexpr std::size_t kLines = 512;
    for (int axis = 0; axis < 3; ++axis, std::swap(from, to)) {
      const std::size_t n = sizes[axis], lines = rows / n;
      const Real* matrix = modes[axis].As<Real>();
      ForWithBlas(*device, (lines + kLines - 1) / kLines, [&](std::size_t piece) {
        const std::size_t first = piece * kLines;
        Gemm<Real>(std::min(kLines, lines - first), n, n, {from + first, lines, true}, {matrix, n, back}, 0,
                   to + first * n, n);
      });
    }
  }

  template <class Real>
  void Run(const Step<Real>& step) {
    Require(step.beta == 0 && step.gamma == 0 && !step.source, "this operator takes no further terms");
    room.resize(2 * rows * sizeof(Real));
    for (std::size_t column = 0; column < step.width; ++column) {
      Real *values = reinterpret_cast<Real*>(room.data()), *spare = values + rows;
#pragma omp parallel for num_threads(device->threads)
      for (std::size_t at = 0; at < rows; ++at) values[at] = step.x[nodes[at] * step.width + column];
      Transform(values, spare, false);
#pragma omp parallel for num_threads(device->threads)
      for (std::size_t line = 0; line < sizes[0] * sizes[1]; ++line) {
        const double partial = shift + levels[0][line / sizes[1]] + levels[1][line % sizes[1]];
        for (std::size_t k = 0; k < sizes[2]; ++k) {
          const double level = partial + levels[2][k];
          values[line * sizes[2] + k] *= level > 0 ? step.alpha / level : 0;
        }
      }
      Transform(values, spare, true);
#pragma omp parallel for num_threads(device->threads)
      for (std::size_t at = 0; at < rows; ++at) step.y[nodes[at] * step.width + column] = values[at];
    }
  }
};

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_fast_diagonalisation_create(pf_handle device, const int32_t sizes[3], const double* spectra,
                                         const int32_t* nodes, double shift, pf_handle* result) {
  return Guarded([&] {
    Require(sizes && spectra && nodes, "an array is missing");
    const auto created = std::make_shared<FastDiagonalisation>();
    created->device = From<Device>(device);
    created->shift = shift;
    std::size_t count = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const std::size_t n = created->sizes[axis] = sizes[axis];
      Require(n > 0 && n < (1 << 16), "an axis is empty or too long");
      created->levels[axis].assign(spectra, spectra + n);
      created->modes[axis] = Coefficients(spectra + n, n * n);
      spectra += n + n * n;
      count *= n;
    }
    created->rows = created->columns = count;
    created->nodes.assign(nodes, nodes + count);
    Require(std::ranges::all_of(created->nodes, [&](std::size_t node) { return node < count; }),
            "a node is out of range");
    Return(created, result);
  });
}
