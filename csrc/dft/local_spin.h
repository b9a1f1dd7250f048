// Noncollinear spin at one point as collinear spin along m, and the chain rule back.
//
// A collinear GGA needs s = |m|, (grad s)^2 and c = grad rho . grad s. Its energy then jumps where m passes zero, and
// its potential has no bound. But near there it is a smooth function of s^2, s c, c^2 and (grad s)^2, of which only the
// last two depend on the direction of m. So as |m| falls below l |grad m|, those two go over to their sums over all
// three components. To give c^2 and s c their own values, the energy is a mean over both signs of c. For m along one
// line nothing changes, and away from its zeros the change is O(l^4).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace pafnuty {

class LocalSpin {
 public:
  // Of the four fields (rho + t . m)/4: each one's value, and then its three slopes.
  using Fields = double[4][4];
  // libxc's arguments, and its energy for each volume with its derivatives, for the two signs of c in turn.
  struct Arguments {
    double rho[2], sigma[2][3];
  };
  struct Values {
    double energy, of_rho[2], of_sigma[3];
  };

  // `metric` has the products of the coordinates' gradients, and is null for an LDA.
  Arguments Project(const Fields& fields, const double* metric) {
    *this = {};
    for (int k = 0; k < 4; ++k) {
      for (int s = 0; s < 4; ++s) rho_[k] += fields[s][k], Add(m_[k], fields[s][k], kCorners[s]);
    }
    for (int at = 0; at < 9 && metric; ++at) {
      raised_rho_[1 + at / 3] += metric[at] * rho_[1 + at % 3];
      Add(raised_m_[1 + at / 3], metric[at], m_[1 + at % 3]);
    }
    double of_rho = 0;
    for (int k = 1; k < 4; ++k) {
      of_rho += raised_rho_[k] * rho_[k];
      all_ += Dot(raised_m_[k], m_[k]);
      along_ += Dot(m_[0], raised_m_[k]) * Dot(m_[0], m_[k]);
      Add(mixed_, raised_rho_[k], m_[k]);
    }
    const double square = Dot(m_[0], m_[0]), near = kReach * kReach * all_, product = Dot(m_[0], mixed_);
    inverse_ = 1 / (square * square + near * near + kTiny);
    const double outer = square * inverse_, inner = near * near * inverse_, of_s = outer * along_ + inner * all_;
    floor_ = of_rho + rho_[0] * rho_[0];
    s_ = std::sqrt(square + kFloor * rho_[0] * rho_[0] + kTiny);
    c_ = std::sqrt(outer * product * product + inner * Dot(mixed_, mixed_) + kFloor * floor_ * floor_ + kTiny);
    lean_ = product / (s_ * c_);
    const double high = (of_rho + of_s + 2 * c_) / 4, low = std::max(0.0, high - c_), across = (of_rho - of_s) / 4;
    return {{std::max(0.0, rho_[0] + s_) / 2, std::max(0.0, rho_[0] - s_) / 2},
            {{high, across, low}, {low, across, high}}};
  }

  // Returns the energy, and sets its derivatives with respect to the fields.
  double Spread(const Values (&values)[2], Fields& derivatives) const {
    const double odd = (values[0].energy - values[1].energy) / 2;
    double by_rho = 0, by_s = -odd * lean_ / s_, by_c = -odd * lean_ / c_, by_of_rho = 0, by_of_s = 0;
    for (const int sign : {1, -1}) {
      const auto& [energy, v, w] = values[sign < 0];
      const double share = (1 + sign * lean_) / 2;
      by_rho += share * (v[0] + v[1]) / 2, by_s += share * (v[0] - v[1]) / 2;
      by_of_rho += share * (w[0] + w[1] + w[2]) / 4, by_of_s += share * (w[0] - w[1] + w[2]) / 4;
      by_c += share * sign * (w[0] - w[2]) / 2;
    }
    const double square = Dot(m_[0], m_[0]), near = kReach * kReach * all_, product = Dot(m_[0], mixed_);
    const double outer = square * inverse_, inner = near * near * inverse_, by_c2 = by_c / (2 * c_);
    const double by_outer = by_of_s * along_ + by_c2 * product * product;
    const double by_inner = by_of_s * all_ + by_c2 * Dot(mixed_, mixed_);
    const double by_denominator = -(by_outer * outer + by_inner * inner) * inverse_;
    const double by_square = by_s / (2 * s_) + by_outer * inverse_ + 2 * square * by_denominator;
    const double by_all = inner * by_of_s + 2 * kReach * kReach * near * (by_inner * inverse_ + by_denominator);
    const double by_along = outer * by_of_s, by_product = odd / (s_ * c_) + 2 * outer * product * by_c2;
    const double by_floor = 2 * kFloor * floor_ * by_c2;
    Vector by_mixed{};
    Add(by_mixed, by_product, m_[0]), Add(by_mixed, 2 * inner * by_c2, mixed_);

    std::array<Vector, 4> of_m{};
    std::array<double, 4> of_total{by_rho + rho_[0] * (kFloor * by_s / s_ + 2 * by_floor)};
    Add(of_m[0], 2 * by_square, m_[0]), Add(of_m[0], by_product, mixed_);
    for (int k = 1; k < 4; ++k) {
      const double pull = 2 * by_along * Dot(m_[0], raised_m_[k]);
      Add(of_m[0], pull, m_[k]);
      Add(of_m[k], pull, m_[0]), Add(of_m[k], raised_rho_[k], by_mixed), Add(of_m[k], 2 * by_all, raised_m_[k]);
      of_total[k] = 2 * (by_of_rho + by_floor) * raised_rho_[k] + Dot(by_mixed, raised_m_[k]);
    }
    for (int k = 0; k < 4; ++k) {
      for (int s = 0; s < 4; ++s) derivatives[s][k] = of_total[k] + Dot(kCorners[s], of_m[k]);
    }
    return (values[0].energy + values[1].energy) / 2 + odd * lean_;
  }

 private:
  using Vector = std::array<double, 3>;
  static constexpr Vector kCorners[4] = {{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}};
  // l, in bohr. A shorter one slows the self-consistent loop, and a longer one shows in the energy of a vortex.
  static constexpr double kReach = 0.06;
  // s^2 and c^2 are at least this share of the density's own, so that rounding does not swamp the energy's odd part.
  static constexpr double kFloor = 1e-12, kTiny = 1e-120;

  static double Dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
  static void Add(Vector& sum, double factor, const Vector& term) {
    for (int i = 0; i < 3; ++i) sum[i] += factor * term[i];
  }

  // The value and the slopes, and the slopes times the metric.
  std::array<double, 4> rho_{}, raised_rho_{};
  std::array<Vector, 4> m_{}, raised_m_{};
  // grad rho . grad m, the sum of all (grad m)^2, and (m . grad m)^2.
  Vector mixed_{};
  double all_ = 0, along_ = 0;
  // The denominator of the change-over, c's own scale, s, |c|, and the mean of c's sign.
  double inverse_ = 0, floor_ = 0, s_ = 0, c_ = 0, lean_ = 0;
};

}  // namespace pafnuty
