// One vector through a TensorMap on the host. Only the entries of a matrix that are not zero are multiplied, so a dense
// one is much faster as a product of two sparse ones.
#pragma once

#include "fem/tensor_map.h"

namespace pafnuty {

// A matrix in groups of rows that have their entries in the same columns.
struct RowGroups {
  // A group's sums fill three quarters of the registers.
  static constexpr std::size_t kMostRows = 6;

  struct Group {
    std::vector<int32_t> rows, columns;
    // [column][row].
    std::vector<double> entries;
  };

  // `matrix` is stored by rows.
  RowGroups(const double* matrix, std::size_t height, std::size_t width, bool transposed);

  std::size_t rows, columns;
  std::vector<Group> groups;
};

// The factors of each axis's matrix, in the order in which they act. The identity has none.
using AxisFactors = std::array<std::vector<RowGroups>, 3>;

class FieldMap {
 public:
  explicit FieldMap(const TensorMap& map);

  // See pf_tensor_factor.
  void Factor(const TensorMap& map, int axis, const double* first, const double* second);
  // `room` holds one vector.
  void Apply(const TensorMap& map, bool transposed, const double* x, double* y, double* room) const;

 private:
  AxisFactors up_, down_;
};

}  // namespace pafnuty
