// A matrix along each axis of a grid, which takes values at the nodes to a finer grid or to modes. See
// pf_tensor_create.
#pragma once

#include <array>

#include "core/gpu.h"
#include "linalg/operator.h"

namespace pafnuty {

struct TensorMap : Object {
  std::shared_ptr<const Device> device;
  // Each axis's matrix has `outer` rows of `inner` entries.
  std::array<std::size_t, 3> outer, inner;
  std::array<Coefficients, 3> matrices;
  // Entry e of the inner grid is factors[e] times row sources[e] of a block of `rows`. Both are empty for the identity.
  std::size_t rows;
  std::vector<int32_t> sources;
  Coefficients factors;
  bool is_complex = false;

  std::size_t Points() const { return outer[0] * outer[1] * outer[2]; }
  std::size_t Entries() const { return inner[0] * inner[1] * inner[2]; }

  // Room for one vector at any stage between the two grids.
  std::size_t Room() const {
    return std::max(outer[0], inner[0]) * std::max(outer[1], inner[1]) * std::max(outer[2], inner[2]);
  }
};

// The work of a map on one device. Blocks count as real, and all pointers but `factors` are to the device's memory.
struct TensorKernels : TensorMap {
  explicit TensorKernels(TensorMap map) : TensorMap(std::move(map)) {}

  // For one vector on the inner grid itself.
  virtual void Apply(const double* x, double* y, bool transposed) = 0;
  // See pf_tensor_factor. Both matrices are on the host. A device may go on with their product.
  virtual void Factor(int /*axis*/, const double* /*first*/, const double* /*second*/) {}
  // y += alpha T^H diag(weights) T x.
  virtual void AddForm(const Step<float>& step, const double* weights) = 0;
  virtual void AddForm(const Step<double>& step, const double* weights) = 0;
  // sums[point][set] += the sum over c of factors[set][c] (T x)[point][c] (T y)[point][c].
  virtual void AddProducts(const double* x, const double* y, std::size_t width, std::span<const double> factors,
                           double* sums) = 0;
};

std::shared_ptr<TensorKernels> MakeHostTensorMap(TensorMap map);
namespace cuda {
PF_TWIN std::shared_ptr<TensorKernels> MakeTensorMap(TensorMap map);
}

}  // namespace pafnuty
