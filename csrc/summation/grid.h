#pragma once

#include <vector>

#include "summation/geometry.h"

namespace pafnuty {

// The points of a rectilinear grid, or of its six faces, made when they are needed. They are numbered with z fastest.
class Grid {
 public:
  Grid(const double* coordinates, const int counts[3], bool faces_only);

  // Of the points from `low` to `high`, both included.
  Extent Within(const Point& low, const Point& high) const;

  // Calls visit(position, number) for the same points.
  template <class Visit>
  void ForEach(const Point& low, const Point& high, Visit&& visit) const {
    const auto [begin, end] = Indices(low, high);
    const int nz = axes_[2].size();
    for (int i = begin[0]; i < end[0]; ++i) {
      for (int j = begin[1]; j < end[1]; ++j) {
        const bool hollow = IsInner(0, i) && IsInner(1, j);
        const int first = LineStart(i, j);
        for (int k = begin[2]; k < end[2]; ++k) {
          if (hollow && IsInner(2, k)) k = nz - 1;
          if (k < end[2]) visit(Point{axes_[0][i], axes_[1][j], axes_[2][k]}, first + (hollow ? k > 0 : k));
        }
      }
    }
  }

 private:
  using Index = std::array<int, 3>;

  std::array<Index, 2> Indices(const Point& low, const Point& high) const;
  // A point is left out if it is inner along all three axes.
  bool IsInner(int axis, int index) const { return faces_only_ && index > 0 && index + 1 < std::ssize(axes_[axis]); }
  int LineStart(int i, int j) const;

  std::array<std::vector<double>, 3> axes_;
  bool faces_only_;
};

}  // namespace pafnuty
