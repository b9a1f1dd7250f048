// Functions R(r) C(x/r) around a centre, on a line of points. C is a real spherical harmonic times sqrt(4 pi/(2l + 1)),
// so that of l = 0 is 1, and those of l = 1 are y/r, z/r and x/r.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace pafnuty {

using Vector3 = std::array<double, 3>;

struct RadialTables {
  static constexpr int kHighest = 4;

  // The l of each R.
  std::vector<int> ls;
  int highest = 0, pieces = 0;
  // The functions, with 2l + 1 for each R.
  std::size_t count = 0;
  double reach = 0;
  // Whether the tables hold r R.
  bool times_radius = false;
  // [R][piece][power]: cubics in sqrt(r/reach) pieces, from the piece's start. One more piece is zero.
  std::vector<double> cubics;
};

// The points start + offsets[k] along, from the centre. They lie within the reach.
struct Line {
  Vector3 start, along;
  const double* offsets;
  std::size_t count;
};

// It holds the work space of one thread, for lines of up to `longest` points.
class SphereFunctions {
 public:
  SphereFunctions(const RadialTables& tables, std::size_t longest);

  // Sets values[function stride + point].
  void Evaluate(const Line& line, double* values, std::size_t stride);
  // Sums the functions, each times factors[function stride + point]. Part 0 is the sum, and 1 to 3 are its gradient.
  void Combine(const Line& line, const double* factors, std::size_t stride);
  const double* Part(int part) { return Row(kParts + part); }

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
};

}  // namespace pafnuty
