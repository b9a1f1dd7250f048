#pragma once

#include "core/gpu.h"
#include "dft/projector_math.h"
#include "dft/shared_atoms.h"
#include "linalg/operator.h"

namespace pafnuty {

struct ProjectorData : Object {
  std::shared_ptr<const Device> device;
  std::size_t size;
  std::vector<Patch> patches;
  // Three for each patch.
  std::vector<int32_t> periods;
  std::vector<int32_t> rows;
  Coefficients values;
  std::vector<double> strengths;
  // The rows of all patches' products.
  std::size_t products = 0;
  // The matrix that couples the spins, if there is one.
  std::vector<int32_t> spin_starts, spin_columns;
  std::vector<double> spin_values;
  SharedAtoms shared;
};

struct Projectors : ProjectorData {
  explicit Projectors(ProjectorData data) : ProjectorData(std::move(data)) {}

  // y += alpha P D P^H x. `phases` is on the host.
  virtual void Add(const Step<float>& step, std::span<const double> phases, bool complex) = 0;
  virtual void Add(const Step<double>& step, std::span<const double> phases, bool complex) = 0;
};

namespace cuda {
PF_TWIN std::shared_ptr<Projectors> MakeProjectors(ProjectorData data);
}

}  // namespace pafnuty
