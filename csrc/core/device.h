#pragma once

#include "core/abi.h"

namespace pafnuty {

// The baseline is what the compiler targets anyway: NEON on arm64.
enum class InstructionSet { kAvx512, kAvx2, kBaseline };

struct Device : Object {
  InstructionSet instruction_set = InstructionSet::kBaseline;
  int threads = 1;
};

}  // namespace pafnuty
