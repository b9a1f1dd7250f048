#pragma once

#include "core/device.h"
#include "summation/traversal.h"

namespace pafnuty {

// The most strengths of a source, and the most fields at a target.
inline constexpr int kMaxChannels = 4;

using KernelParameters = std::array<double, 2>;

// All the interactions of one application. Strengths and fields have a row for each slot.
template <class Real>
struct Interactions {
  const Groups<Real>& targets;
  const Groups<Real>& sources;
  const InteractionLists& lists;
  const Real* strengths;
  Real* fields;
  int threads;
};

// A pair interaction: its mathematics, compiled into the loop of interact-inl.h for one device.
struct Kernel : Object {
  int inputs = 0;
  int outputs = 0;
  KernelParameters parameters{};
  void (*run_single)(const Interactions<float>&, const KernelParameters&) = nullptr;
  void (*run_double)(const Interactions<double>&, const KernelParameters&) = nullptr;

  // Overwrites the fields of every target group.
  void Run(const Interactions<float>& work) const { run_single(work, parameters); }
  void Run(const Interactions<double>& work) const { run_double(work, parameters); }
};

}  // namespace pafnuty
