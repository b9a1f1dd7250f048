// What this process may use of its host, which other ranks of its job may be on too.
#pragma once

#include "core/device.h"

namespace pafnuty {

struct Share {
  // The default number. With 0 it is OpenMP's.
  int threads = 0;
  // The job's ranks on this host, and whether their threads outnumber their cores.
  int ranks = 1;
  bool crowded = false;
  // Those of them that see the same GPUs, and this one's place among those.
  int gpu_ranks = 1, gpu_place = 0;
  // The best InstructionSet that every rank has.
  int instruction_set = 0;
};

// That this processor, the other ranks and PAFNUTY_INSTRUCTION_SET allow.
InstructionSet BestInstructionSet();

// It is set as the ranks join, before there is a Device.
inline Share& TheShare() {
  static Share share;
  return share;
}

}  // namespace pafnuty
