#pragma once

#include <cstdint>

#include "core/homogenized/forecast.h"

namespace pipewave {

// Chooses time steps, in Units. They lie on a ladder, so that the integrator's exponentials are
// seldom remade. A step's strain is its estimated error over its share of the tolerance.
class StepControl {
 public:
  StepControl(const Forecast& forecast, int order);

  // No step is longer than `limit`, or than the time in which a pulse could slip past unseen.
  void LimitTo(double limit);

  double step() const;
  // Takes the strain of the step just tried, which may be NaN.
  void Adapt(double strain);
  // True for a step so far below the forecast that it must be following a singularity.
  bool IsTooShort(double step) const { return step < shortest_; }

  // The whole state.
  int32_t rung() const { return rung_; }
  void set_rung(int32_t rung) { rung_ = rung; }

 private:
  double StepOn(int32_t rung) const;

  int order_;
  double first_;
  double shortest_;
  double crossing_time_;
  double longest_;
  int32_t rung_ = 0;
};

}  // namespace pipewave
