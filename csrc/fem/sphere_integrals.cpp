// The integrals of the spheres' functions with the shapes of the cells that they meet, one axis at a time. The points
// of one plane and one row of cells are a band, which is worked on as a matrix.

#include <cmath>

#include "fem/spheres.h"
#include "linalg/blas.h"

namespace pafnuty {
namespace {

// Polynomials along a cell's edge, with their values by point. The next cell's numbers are `stride` higher.
struct Shapes {
  std::size_t count, stride;
  const double* values;

  std::size_t Along(const Span& span) const { return span.cells > 0 ? stride * (span.cells - 1) + count : 0; }
};

class Sweep {
 public:
  Sweep(const Spheres& spheres, const Sphere& sphere, const Shapes& shapes)
      : spheres_(spheres),
        sphere_(sphere),
        order_(spheres.Order()),
        n_(shapes.count),
        stride_(shapes.stride),
        functions_(spheres.tables.count),
        depth_(shapes.Along(sphere[2])),
        plane_(shapes.Along(sphere[1]) * functions_ * depth_),
        whole_(shapes.Along(sphere[0]) * plane_),
        planes_(order_ * plane_),
        points_(order_ * functions_ * spheres.longest),
        lines_(n_ * functions_ * spheres.longest),
        chords_(order_),
        rays_(order_) {
    for (int axis = 0; axis < 3; ++axis) {
      for (std::size_t k = 0; k < sphere[axis].weights.size() * n_; ++k) {
        factors_[axis].push_back(sphere[axis].weights[k / n_] * shapes.values[k % (order_ * n_)]);
      }
    }
  }

  // `result` is [along a][along b][along c][function].
  void Integrate(double* result) {
    const auto functions = spheres_.Functions();
    for (std::size_t a = 0; plane_ > 0 && a < std::size_t(sphere_[0].cells); ++a) {
      std::fill(planes_.begin(), planes_.end(), 0.0);
      ForBands(a, [&](std::size_t, const Band& band) {
        const std::size_t row = functions_ * band.width;
        std::fill_n(points_.begin(), band.rows * row, 0.0);
        for (std::size_t j = 0; j < band.rows; ++j) functions->Evaluate(rays_[j], PointsOf(band, j), band.width);
        Gemm<double>(n_, row, band.rows, Factors(1, band.top, true), {points_.data(), row}, 0, lines_.data(), row);
        spheres_.ForCells(band.all, [&](std::size_t first, std::size_t end, std::size_t c) {
          Gemm<double>(n_ * functions_, n_, end - first, {&lines_[first - band.all.first], band.width},
                       Factors(2, first, false), 1, band.shapes + c * stride_, depth_);
        });
      });
      Gemm<double>(n_, plane_, order_, Factors(0, a * order_, true), {planes_.data(), plane_}, 1,
                   &whole_[a * stride_ * plane_], plane_);
    }
    ForEntries([&](std::size_t own, std::size_t theirs) { result[theirs] = whole_[own]; });
  }

  // The transpose, from a weight for each integral to the functions' factors at the points.
  void Move(const double* weights, SphereMoments& moments) {
    ForEntries([&](std::size_t own, std::size_t theirs) { whole_[own] = weights[theirs]; });
    for (std::size_t a = 0; plane_ > 0 && a < std::size_t(sphere_[0].cells); ++a) {
      Gemm<double>(order_, plane_, n_, Factors(0, a * order_, false), {&whole_[a * stride_ * plane_], plane_}, 0,
                   planes_.data(), plane_);
      ForBands(a, [&](std::size_t i, const Band& band) {
        const std::size_t row = functions_ * band.width;
        spheres_.ForCells(band.all, [&](std::size_t first, std::size_t end, std::size_t c) {
          Gemm<double>(n_ * functions_, end - first, n_, {band.shapes + c * stride_, depth_}, Factors(2, first, true),
                       0, &lines_[first - band.all.first], band.width);
        });
        Gemm<double>(band.rows, row, n_, Factors(1, band.top, false), {lines_.data(), row}, 0, points_.data(), row);
        for (std::size_t j = 0; j < band.rows; ++j) {
          moments.Add(i, band.top + j, chords_[j], rays_[j], PointsOf(band, j), band.width);
        }
      });
    }
  }

 private:
  // Its lines from `top` on, the chord that covers them all, and the shapes of its plane and row.
  struct Band {
    std::size_t top = 0, rows = 0, width = 0;
    Chord all{~std::size_t(0), 0};
    double* shapes = nullptr;
  };

  Factor<double> Factors(int axis, std::size_t plane, bool transposed) const {
    return {&factors_[axis][plane * n_], n_, transposed};
  }

  double* PointsOf(const Band& band, std::size_t j) {
    return &points_[j * functions_ * band.width + (rays_[j].count ? chords_[j].first - band.all.first : 0)];
  }

  template <class Visit>
  void ForBands(std::size_t a, const Visit& visit) {
    Chord chord;
    for (std::size_t i = a * order_; i < (a + 1) * order_; ++i) {
      if (std::abs(sphere_[0].offsets[i]) >= spheres_.reaches[0]) continue;
      for (std::size_t b = 0; b < std::size_t(sphere_[1].cells); ++b) {
        Band band{.shapes = &planes_[i % order_ * plane_ + b * stride_ * functions_ * depth_]};
        for (std::size_t j = b * order_; j < (b + 1) * order_; ++j) {
          const Line line = spheres_.LineOf(sphere_, i, j, chord);
          if (band.rows == 0) band.top = j;
          rays_[j - band.top] = line, chords_[j - band.top] = chord;
          if (line.count == 0) continue;
          band.rows = j + 1 - band.top;
          band.all = {std::min(band.all.first, chord.first), std::max(band.all.end, chord.end)};
        }
        band.width = band.all.end - band.all.first;
        if (band.rows > 0) visit(i, band);
      }
    }
  }

  // Here the last axis is faster than the function.
  template <class Visit>
  void ForEntries(const Visit& visit) const {
    for (std::size_t at = 0; at < whole_.size(); at += functions_ * depth_) {
      for (std::size_t f = 0; f < functions_; ++f) {
        for (std::size_t c = 0; c < depth_; ++c) visit(at + f * depth_ + c, at + c * functions_ + f);
      }
    }
  }

  const Spheres& spheres_;
  const Sphere& sphere_;
  // The points and the shapes of a cell's edge. `depth_` shapes lie along the last axis.
  const std::size_t order_, n_, stride_, functions_, depth_, plane_;
  // [plane][shape]: the weight times the shape.
  std::array<std::vector<double>, 3> factors_;
  std::vector<double> whole_, planes_, points_, lines_;
  std::vector<Chord> chords_;
  std::vector<Line> rays_;
};

Shapes ShapesOf(const int32_t sizes[2], const double* values) {
  Require(sizes && values && sizes[1] > 0 && sizes[1] <= sizes[0] && sizes[0] <= 128, "the shapes are out of range");
  return {std::size_t(sizes[0]), std::size_t(sizes[1]), values};
}

// Where the integrals of each sphere start.
std::vector<std::size_t> StartsOf(const Spheres& spheres, const Shapes& shapes, int32_t first, int32_t count,
                                  const double* integrals, double length) {
  Require(first >= 0 && count >= 0 && std::size_t(first) + count <= spheres.all.size(), "there are no such spheres");
  std::vector<std::size_t> starts{0};
  for (int32_t k = first; k < first + count; ++k) {
    std::size_t size = spheres.tables.count;
    for (const Span& span : spheres.all[k]) size *= shapes.Along(span);
    starts.push_back(starts.back() + size);
  }
  Require(double(starts.back()) <= length && (integrals || starts.back() == 0), "the integrals' array is too short");
  return starts;
}

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_spheres_integrate(pf_handle handle, const int32_t sizes[2], const double* values, int32_t first,
                               int32_t count, double* integrals, double length) {
  return Guarded([&] {
    const Spheres& spheres = *From<Spheres>(handle);
    const Shapes shapes = ShapesOf(sizes, values);
    const auto starts = StartsOf(spheres, shapes, first, count, integrals, length);
    ForWithBlas(*spheres.device, count, [&](std::size_t k) {
      Sweep(spheres, spheres.all[first + k], shapes).Integrate(integrals + starts[k]);
    });
  });
}

pf_status pf_spheres_move(pf_handle handle, const int32_t sizes[2], const double* values, int32_t first, int32_t count,
                          const double* weights, double length, double* moments, double* sums) {
  return Guarded([&] {
    const Spheres& spheres = *From<Spheres>(handle);
    const Shapes shapes = ShapesOf(sizes, values);
    const auto starts = StartsOf(spheres, shapes, first, count, weights, length);
    CollectMoments(spheres, first, count, moments, sums, [&](std::size_t k, SphereMoments& own) {
      Sweep(spheres, spheres.all[first + k], shapes).Move(weights + starts[k], own);
    });
  });
}
