#include "summation/grid.h"

#include <cstdint>

#include "core/abi.h"

namespace pafnuty {

Grid::Grid(const double* coordinates, const int counts[3], bool faces_only) {
  Require(coordinates != nullptr && counts != nullptr, "the grid's axes are missing");
  double whole = 1, inner = 1;
  for (int axis = 0; axis < 3; coordinates += counts[axis++]) {
    Require(counts[axis] >= 1, "a grid needs a point along each axis");
    axes_[axis].assign(coordinates, coordinates + counts[axis]);
    for (int i = 1; i < counts[axis]; ++i) Require(coordinates[i] > coordinates[i - 1], "a grid's axes must rise");
    whole *= counts[axis];
    inner *= std::max(0, counts[axis] - 2);
  }
  faces_only_ = faces_only && inner > 0;
  Require(whole - faces_only_ * inner <= std::numeric_limits<int>::max(), "the grid has too many points");
}

std::array<Grid::Index, 2> Grid::Indices(const Point& low, const Point& high) const {
  Index begin, end;
  for (int axis = 0; axis < 3; ++axis) {
    begin[axis] = std::ranges::lower_bound(axes_[axis], low[axis]) - axes_[axis].begin();
    end[axis] = std::ranges::upper_bound(axes_[axis], high[axis]) - axes_[axis].begin();
  }
  return {begin, end};
}

Extent Grid::Within(const Point& low, const Point& high) const {
  Extent extent;
  const auto add = [&](const Index& begin, const Index& end) {
    Extent block{.count = 1};
    for (int axis = 0; axis < 3; ++axis) {
      if (begin[axis] >= end[axis]) return;
    }
    for (int axis = 0; axis < 3; ++axis) {
      block.count *= end[axis] - begin[axis];
      block.low[axis] = axes_[axis][begin[axis]];
      block.high[axis] = axes_[axis][end[axis] - 1];
    }
    extent.Add(block);
  };
  auto [begin, end] = Indices(low, high);
  if (!faces_only_) add(begin, end);
  // Each face is peeled off in turn, so that the edges count once.
  for (int axis = 0; faces_only_ && axis < 3; ++axis) {
    const int last = axes_[axis].size() - 1;
    for (int face : {0, last}) {
      Index from = begin, to = end;
      from[axis] = std::max(face, begin[axis]);
      to[axis] = std::min(face + 1, end[axis]);
      add(from, to);
    }
    begin[axis] = std::max(begin[axis], 1);
    end[axis] = std::min(end[axis], last);
  }
  return extent;
}

int Grid::LineStart(int i, int j) const {
  const std::int64_t ny = axes_[1].size(), nz = axes_[2].size();
  const std::int64_t hollow_lines = std::max(0, i - 1) * (ny - 2) + IsInner(0, i) * std::max(0, j - 1);
  return (i * ny + j) * nz - faces_only_ * hollow_lines * (nz - 2);
}

}  // namespace pafnuty
