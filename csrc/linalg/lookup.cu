#include "cuda/kernel.cuh"
#include "linalg/lookup.h"

namespace pafnuty::cuda {

void LookUp(const Lookup& lookup, std::size_t count) { ForEach(count, lookup); }

}  // namespace pafnuty::cuda
