#include "core/base/processor.h"

#include <hwy/targets.h>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace pipewave {

std::string ProcessorKind() {
  const int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
  // Highway gives better targets lower bits.
  return hwy::TargetName(usable & -usable);
}

#if defined(__SSE2__)
FlushDenormals::FlushDenormals() : saved_(_mm_getcsr()) {
  constexpr unsigned kFlushResultsAndInputs = 0x8040;
  _mm_setcsr(saved_ | kFlushResultsAndInputs);
}
FlushDenormals::~FlushDenormals() { _mm_setcsr(saved_); }
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace pipewave
