#pragma once

#include <gtest/gtest.h>

#include "core/analysis/distance.h"
#include "tests/support/reference.h"
#include "tests/support/run.h"
#include "tests/support/spec_text.h"

namespace pipewave::test {

using Overrides = std::vector<std::string>;

// A short pulse in a short stepped pipe, for tests to vary.
inline Spec SmallSpec(const Overrides& overrides = {}) {
  return ParseSpec(R"(
    gas.density = 1
    pipe.steps = { areas = [0.25, 0.75] }
    domain = { start = -8, end = 8 }
    initial.gaussian = { amplitude = 0.05, width = 2 }
    output.times = [4])",
                   overrides);
}

inline Overrides Join(Overrides first, const Overrides& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// The last frame of a run that must succeed.
inline Frame LastFrame(const Spec& spec) {
  const Outcome outcome = Solve(spec);
  if (!outcome.status.ok()) throw std::runtime_error(outcome.status.message());
  return outcome.frames.back();
}

inline double DistanceOf(const Frame& frame, const Frame& reference, int64_t cells_per_period) {
  return Unwrap(FrameDistance(frame.bytes, reference.bytes, cells_per_period));
}

// Checks every frame of a reference case, and returns the run.
inline Outcome ExpectNearReference(const std::string& name, double tolerance,
                                   const Overrides& overrides = {}) {
  Outcome outcome = Solve(ReferenceSpec(name, overrides));
  const auto reference = ReferenceFrames(name);
  EXPECT_TRUE(outcome.status.ok()) << outcome.status.message();
  for (const Frame& frame : outcome.frames) {
    EXPECT_LT(ErrorOf(frame, reference.at(frame.time)), tolerance) << name << ", t " << frame.time;
  }
  return outcome;
}

// The finer twin's estimate of the error in each frame of `outcome`.
inline std::vector<double> EstimatedErrors(const Spec& spec, const Outcome& outcome,
                                           int64_t cells_per_period) {
  const Plan plan = Unwrap(MakePlan(spec));
  Spec twin = plan.finer_twin;
  twin.output = spec.output;
  const Outcome finer = Solve(twin);
  std::vector<double> errors;
  for (size_t i = 0; i < outcome.frames.size(); ++i) {
    errors.push_back(plan.error_factor *
                     DistanceOf(outcome.frames[i], finer.frames.at(i), cells_per_period));
  }
  return errors;
}

// Checks a case of reference/direct, and the finer twin's estimate of its error.
inline void ExpectAccurateAndHonest(const std::string& name, const Overrides& overrides = {}) {
  const Outcome outcome = ExpectNearReference(name, 1e-3, overrides);
  EXPECT_TRUE(outcome.warnings.empty()) << outcome.warnings[0].message;
  const std::vector<double> estimates = EstimatedErrors(ReferenceSpec(name, overrides), outcome, 1);
  for (size_t i = 0; i < estimates.size(); ++i) {
    const Frame& frame = outcome.frames[i];
    const double error = ErrorOf(frame, ReferenceFrames(name).at(frame.time));
    EXPECT_GT(estimates[i], error / 3) << name << ", t " << frame.time;
    EXPECT_LT(estimates[i], error * 3) << name << ", t " << frame.time;
  }
}

}  // namespace pipewave::test
