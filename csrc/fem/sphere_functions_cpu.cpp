// Each step is a loop over the points of a line, which the compiler turns into the lanes of its instruction set.

#include "core/dispatch.h"
#include "fem/sphere_functions.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fem/sphere_functions_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

// In bohr: a direction needs a length, and nearer to the centre rounding would spoil a slope.
constexpr double kNearestForValue = 1e-12, kNearestForSlope = 1e-5;

// The rows of the work space never overlap.
template <class Body>
HWY_INLINE void ForPoints(std::size_t count, const Body& body) {
#pragma omp simd
  for (std::size_t k = 0; k < count; ++k) body(k);
}

class Functions final : public SphereFunctions {
 public:
  Functions(const RadialTables& tables, std::size_t longest);
  void Evaluate(const Line& line, double* values, std::size_t stride) override;
  void Combine(const Line& line, const double* factors, std::size_t stride) override;
  void AddMoments(std::size_t first, std::size_t count, double x, double y, const double* z, double* moments) override;

 private:
  static constexpr int kOrders = RadialTables::kHighest + 2;
  enum : int {
    kPlace,
    kInverse,
    kValue,
    kSlope,
    kUnit,
    kParts = kUnit + 3,
    kCosines = kParts + 4,
    kSines = kCosines + kOrders,
    kLegendre = kSines + kOrders,
    kTurning = kLegendre + kOrders * kOrders,
    kRows = kTurning + kOrders * kOrders
  };

  double* Row(int row) { return room_.data() + row * longest_; }
  // The m-th derivative of Legendre's polynomial of degree l, at z/r.
  double* Legendre(int l, int m) { return Row(kLegendre + l * kOrders + m); }
  // The real part of ((x + iy)/r)^m, or for m below 0 the imaginary part of the power -m.
  double* Azimuthal(int m) { return Row(m < 0 ? kSines - m : kCosines + m); }
  void Locate(const Line& line, double nearest);
  void SetAngles(std::size_t count);
  void SetRadial(std::size_t which, std::size_t count, bool with_slope);
  void AddTurning(std::size_t count);

  const RadialTables& tables_;
  std::size_t longest_;
  std::vector<double> room_;
  // sqrt((l - m)!/(l + m)!), times sqrt(2) unless m is 0.
  double norms_[kOrders][kOrders];
};

Functions::Functions(const RadialTables& tables, std::size_t longest)
    : tables_(tables), longest_(longest), room_(longest * (tables.highest > 0 ? kRows : kCosines)) {
  if (tables.highest == 0) return;
  std::fill_n(Azimuthal(0), longest, 1.0);
  for (int m = 0, odd_product = 1; m <= tables.highest; odd_product *= 2 * m++ + 1) {
    std::fill_n(Legendre(m, m), longest, odd_product);
    for (int l = m; l <= tables.highest; ++l) {
      double square = m == 0 ? 1 : 2;
      for (int k = l - m + 1; k <= l + m; ++k) square /= k;
      norms_[l][m] = std::sqrt(square);
    }
  }
}

void Functions::Locate(const Line& line, double nearest) {
  const auto [x0, y0, z0] = line.start;
  const auto [dx, dy, dz] = line.along;
  const double *offsets = line.offsets, density = tables_.pieces / std::sqrt(tables_.reach);
  double *place = Row(kPlace), *inverse = Row(kInverse), *ux = Row(kUnit), *uy = Row(kUnit + 1), *uz = Row(kUnit + 2);
#pragma omp simd
  for (std::size_t k = 0; k < line.count; ++k) {
    const double x = x0 + offsets[k] * dx, y = y0 + offsets[k] * dy, z = z0 + offsets[k] * dz;
    const double square = x * x + y * y + z * z, r = std::sqrt(square > nearest * nearest ? square : nearest * nearest);
    place[k] = std::sqrt(r) * density;
    const double over = inverse[k] = 1 / r;
    ux[k] = x * over, uy[k] = y * over, uz[k] = z * over;
  }
  if (tables_.highest > 0) SetAngles(line.count);
}

void Functions::SetAngles(std::size_t count) {
  const double *x = Row(kUnit), *y = Row(kUnit + 1), *z = Row(kUnit + 2);
  for (int m = 0; m < tables_.highest; ++m) {
    const double *cosine = Row(kCosines + m), *sine = Row(kSines + m);
    double *next_cosine = Row(kCosines + m + 1), *next_sine = Row(kSines + m + 1);
    ForPoints(count, [=](std::size_t k) {
      next_cosine[k] = x[k] * cosine[k] - y[k] * sine[k], next_sine[k] = x[k] * sine[k] + y[k] * cosine[k];
    });
    for (int l = m; l < tables_.highest; ++l) {
      const double *own = Legendre(l, m), *before = Legendre(std::max(l - 1, m), m);
      const double rising = (2.0 * l + 1) / (l + 1 - m), falling = l == m ? 0 : double(l + m) / (l + 1 - m);
      double* next = Legendre(l + 1, m);
      ForPoints(count, [=](std::size_t k) { next[k] = rising * z[k] * own[k] - falling * before[k]; });
    }
  }
}

void Functions::SetRadial(std::size_t which, std::size_t count, bool with_slope) {
  const int pieces = tables_.pieces;
  const double *cubics = tables_.cubics.data() + 4 * which * (pieces + 1), *place = Row(kPlace),
               *inverse = Row(kInverse);
  double *value = Row(kValue), *slope = Row(kSlope);
  if (with_slope) {
    ForPoints(count, [=](std::size_t k) {
      const int at = 4 * std::clamp(int(place[k]), 0, pieces);
      const double t = place[k] - 0.25 * at, first = cubics[at + 1], second = cubics[at + 2], third = cubics[at + 3];
      value[k] = cubics[at] + t * (first + t * (second + t * third));
      slope[k] = 0.5 * place[k] * inverse[k] * (first + t * (2 * second + 3 * t * third));
    });
  } else {
    ForPoints(count, [=](std::size_t k) {
      const int at = 4 * std::clamp(int(place[k]), 0, pieces);
      const double t = place[k] - 0.25 * at;
      value[k] = cubics[at] + t * (cubics[at + 1] + t * (cubics[at + 2] + t * cubics[at + 3]));
    });
  }
  if (!tables_.times_radius) return;
  ForPoints(count, [=](std::size_t k) { value[k] *= inverse[k]; });
  if (with_slope) ForPoints(count, [=](std::size_t k) { slope[k] = (slope[k] - value[k]) * inverse[k]; });
}

void Functions::Evaluate(const Line& line, double* values, std::size_t stride) {
  Locate(line, kNearestForValue);
  const double* radial = Row(kValue);
  for (std::size_t which = 0; which < tables_.ls.size(); ++which) {
    SetRadial(which, line.count, false);
    const int l = tables_.ls[which];
    for (int m = -l; m <= l; ++m, values += stride) {
      if (l == 0) {
        std::copy_n(radial, line.count, values);
        continue;
      }
      const double *legendre = Legendre(l, std::abs(m)), *azimuthal = Azimuthal(m), norm = norms_[l][std::abs(m)];
      ForPoints(line.count, [=](std::size_t k) { values[k] = norm * radial[k] * legendre[k] * azimuthal[k]; });
    }
  }
}

// With u = x/r, the gradient of R C is R' C u + (R/r) (1 - u u) dC/du.
void Functions::Combine(const Line& line, const double* factors, std::size_t stride) {
  const std::size_t count = line.count;
  Locate(line, kNearestForSlope);
  const double *radial = Row(kValue), *slope = Row(kSlope), *inverse = Row(kInverse);
  double *total = Row(kParts), *outward = Row(kParts + 1);
  std::fill_n(total, count, 0.0), std::fill_n(outward, count, 0.0);
  for (int row = 1; row < (tables_.highest + 1) * (tables_.highest + 1); ++row) {
    std::fill_n(Row(kTurning + row), count, 0.0);
  }
  for (std::size_t which = 0; which < tables_.ls.size(); ++which) {
    SetRadial(which, count, true);
    const int l = tables_.ls[which];
    for (int m = -l; m <= l; ++m, factors += stride) {
      if (l == 0) {
        ForPoints(count,
                  [=](std::size_t k) { total[k] += factors[k] * radial[k], outward[k] += factors[k] * slope[k]; });
        continue;
      }
      const double *legendre = Legendre(l, std::abs(m)), *azimuthal = Azimuthal(m), norm = norms_[l][std::abs(m)];
      double* turning = Row(kTurning + l * l + l + m);
      ForPoints(count, [=](std::size_t k) {
        const double factor = norm * factors[k], angular = factor * legendre[k] * azimuthal[k];
        total[k] += angular * radial[k], outward[k] += angular * slope[k], turning[k] += factor * radial[k];
      });
    }
  }
  // The outward part moves to the slope's row, since its own becomes the first component.
  double *along = Row(kSlope), *gx = outward, *gy = Row(kParts + 2), *gz = Row(kParts + 3);
  const double *x = Row(kUnit), *y = Row(kUnit + 1), *z = Row(kUnit + 2);
  ForPoints(count, [=](std::size_t k) { along[k] = gx[k], gx[k] = gy[k] = gz[k] = 0; });
  AddTurning(count);
  ForPoints(count, [=](std::size_t k) {
    const double radially = along[k] - inverse[k] * (x[k] * gx[k] + y[k] * gy[k] + z[k] * gz[k]);
    gx[k] = radially * x[k] + inverse[k] * gx[k], gy[k] = radially * y[k] + inverse[k] * gy[k];
    gz[k] = radially * z[k] + inverse[k] * gz[k];
  });
}

// Adds each harmonic's derivative by u, times its row of turning factors, to the gradient's rows.
void Functions::AddTurning(std::size_t count) {
  double *gx = Row(kParts + 1), *gy = Row(kParts + 2), *gz = Row(kParts + 3);
  for (int l = 1; l <= tables_.highest; ++l) {
    for (int m = 0; m <= l; ++m) {
      const double *of_cosine = Row(kTurning + l * l + l + m), *of_sine = Row(kTurning + l * l + l - m);
      if (m < l) {
        const double *derivative = Legendre(l, m + 1), *cosine = Row(kCosines + m), *sine = Row(kSines + m);
        ForPoints(count,
                  [=](std::size_t k) { gz[k] += derivative[k] * (of_cosine[k] * cosine[k] + of_sine[k] * sine[k]); });
      }
      if (m == 0) continue;
      const double *legendre = Legendre(l, m), *cosine = Row(kCosines + m - 1), *sine = Row(kSines + m - 1);
      ForPoints(count, [=](std::size_t k) {
        gx[k] += m * legendre[k] * (of_cosine[k] * cosine[k] + of_sine[k] * sine[k]);
        gy[k] += m * legendre[k] * (of_sine[k] * cosine[k] - of_cosine[k] * sine[k]);
      });
    }
  }
}

void Functions::AddMoments(std::size_t first, std::size_t count, double x, double y, const double* z, double* moments) {
  const double across[] = {(1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y}, *parts = Row(kParts) + first;
  double sums[4] = {}, highs[4] = {};
  for (std::size_t k = 0; k < count; ++k) {
    for (int part = 0; part < 4; ++part)
      sums[part] += parts[part * longest_ + k], highs[part] += z[k] * parts[part * longest_ + k];
  }
  for (int part = 0; part < 4; ++part) {
    const double ends[] = {sums[part] - highs[part], highs[part]};
    for (int corner = 0; corner < 8; ++corner) moments[8 * part + corner] += across[corner / 2] * ends[corner % 2];
  }
}

std::unique_ptr<SphereFunctions> NewFunctions(const RadialTables& tables, std::size_t longest) {
  return std::unique_ptr<SphereFunctions>(new Functions(tables, longest));
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {

std::unique_ptr<SphereFunctions> SphereFunctions::For(const Device& device, const RadialTables& tables,
                                                      std::size_t longest) {
  return PF_DISPATCH(device, NewFunctions)(tables, longest);
}

}  // namespace pafnuty
#endif
