// The atoms whose projectors reach into other ranks' rows. See pf_projectors_share.
#pragma once

#include <memory>
#include <vector>

#include "dft/projector_math.h"

namespace pafnuty {

struct Ranks;

struct SharedAtoms {
  std::shared_ptr<const Ranks> ranks;
  // For each rank, the first patch of each atom that it shares with this one.
  std::vector<std::vector<int32_t>> firsts;

  // Adds the other ranks' products of each atom to those of its first patch. All is on the host.
  template <class Real>
  void Sum(const Patch* patches, const double* phases, bool complex, std::size_t width, std::size_t stride,
           Real* products) const;
};

}  // namespace pafnuty
