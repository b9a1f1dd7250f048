// The choices of the multipole method, which are the same on either device.
#pragma once

#include <map>

#include "summation/multipole_levels.h"
#include "summation/plan.h"

namespace pafnuty {

class MultipoleLists {
 public:
  // It sets `lists`.
  MultipoleLists(const Plan& plan, const RadialKernel& kernel, const Workers& workers, InteractionLists& lists);

  // The coarse levels carry most of a long-ranged potential and little of the work, so they keep double precision.
  bool TranslatesInSingle(int level) const { return single_ && 32 * translations[level] > translations.back(); }

  MultipoleLevels levels;
  std::vector<int> ranks;
  // The cluster-cluster pairs of each level on all ranks, and then of all levels.
  std::vector<double> translations;

 private:
  bool single_;
};

// Sorts pairs of cubes of one size by the offset between their centres.
template <class Item>
class ByOffset {
 public:
  explicit ByOffset(double side) : side_(side), usual_(7 * 7 * 7) {}

  std::vector<Item>& At(const Cluster& target, const Cluster& source) {
    Point offset;
    int number = 0;
    for (int axis = 0; axis < 3; ++axis) {
      offset[axis] = target.box.centre[axis] - source.box.centre[axis];
      const double cubes = offset[axis] * (1 / side_);
      number = number >= 0 && std::abs(cubes) < 3.5 ? 7 * number + static_cast<int>(cubes + 3.5) : -1;
    }
    return number >= 0 ? usual_[number] : all_[offset];
  }

  std::map<Point, std::vector<Item>> All() && {
    for (int number = 0; number < std::ssize(usual_); ++number) {
      const Point offset{side_ * (number / 49 - 3), side_ * (number / 7 % 7 - 3), side_ * (number % 7 - 3)};
      if (!usual_[number].empty()) all_[offset] = std::move(usual_[number]);
    }
    return std::move(all_);
  }

 private:
  double side_;
  // Offsets beyond three cubes come only from levels above that have no proxies.
  std::vector<std::vector<Item>> usual_;
  std::map<Point, std::vector<Item>> all_;
};

}  // namespace pafnuty
