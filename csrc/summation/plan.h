#pragma once

#include "summation/kernel.h"

namespace pafnuty {

// All that a sum over fixed points needs besides the kernel and the strengths.
struct Plan : Object {
  std::shared_ptr<const Device> device;
  std::shared_ptr<const Tree> targets;
  std::shared_ptr<const Tree> sources;
  InteractionLists lists;

  // Both arrays have a row for each point, in the caller's order. They may be the same array.
  virtual void Apply(const Kernel& kernel, const double* strengths, double* fields) = 0;
};

}  // namespace pafnuty
