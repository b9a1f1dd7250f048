#pragma once

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace pafnuty {

// While it lives, this thread takes subnormal numbers for zero. The tails of a bound state are full of them in single
// precision, and some x86 processors are a hundred times slower on them.
class FlushSubnormals {
#if defined(__x86_64__)
 public:
  FlushSubnormals() { _mm_setcsr(saved_ | 0x8040); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace pafnuty
