#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace pipewave::test {

// Runs `check` with the kernels on each instruction set that this processor has.
template <typename Check>
void OnEveryInstructionSet(const Check& check) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace pipewave::test
