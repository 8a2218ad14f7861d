#include "core/homogenized/solver.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/processor.h"
#include "core/homogenized/frames.h"
#include "core/homogenized/initial_modes.h"
#include "core/homogenized/spectrum.h"
#include "core/solver/end_watch.h"

namespace pipewave {
namespace {

// Automatic steps lie on a ladder, so that the integrator's exponentials are seldom remade.
constexpr int kRungsPerDoubling = 8;
// A step is redone in halves if its error is this many times its share of the tolerance.
constexpr double kLargestStrain = 8;
constexpr int kMostHalvings = 10;
// Steps that shrink this far below the forecast are following a singularity.
constexpr double kShortestStepShare = 1e-4;

// Above these, the error is of the order of 1%.
constexpr double kUnresolvedTail = 1e-2;
constexpr double kNoticeableError = 1e-2;
constexpr double kUselessStepError = 0.1;

// The tail that gives an error of `tolerance`. Spectra fall exponentially, so what lies beyond the
// grid is about the tail to the power 3/2.
double AllowedTail(double tolerance) { return 0.3 * std::pow(tolerance, 2.0 / 3); }

class SpectralSolver final : public Solver {
 public:
  SpectralSolver(std::shared_ptr<const SpectralRun> run, const InitialModes& initial)
      : run_(std::move(run)) {
    const InitialSpectrum spectrum(initial, run_->model.Linearized(0).impedance.real());
    int64_t points = run_->fixed_grid ? run_->most_points : kLeastGridPoints;
    // The upper half of the modes starts empty, so the first harmonics are seen and not aliased.
    while (points < run_->most_points && spectrum.ShareFrom(points / 4) > run_->tolerance) {
      points = NextGridSize(points);
    }
    UseGrid(points);
    state_.waves = stepper_->grid().WavesOf(initial.fields);
    stepper_->Prepare(state_);
    end_watch_.emplace(run_->problem, StateAtEnds(), StateAtEnds());

    const int64_t four_periods_long = run_->problem.domain.periods / 4 + 1;
    if (spectrum.ShareFrom(four_periods_long) > 0.1) {
      Warn("short_waves",
           "much of the initial state is in waves shorter than four periods, for which no "
           "homogenized model holds; check the result with `pipewave compare`");
    }
    if (spectrum.ShareFrom(points / 3) > kUnresolvedTail) WarnUnresolved();
  }

 private:
  // How a stretch of time was covered.
  struct Coverage {
    int64_t steps = 0;
    double error = 0;   // As a share of the solution.
    double strain = 0;  // The first try's error over its share of the tolerance.
  };

  int64_t NextGridSize(int64_t points) const {
    return std::min(run_->most_points, GridSizeFrom(1.1 * static_cast<double>(points)));
  }

  void UseGrid(int64_t points) {
    stepper_.reset();  // Frees the old grid first.
    stepper_.emplace(*run_->integrator,
                     Collocation(run_->model, run_->problem.domain.periods, points));
    double frequency = 0;
    for (int64_t mode = 0; mode < points / 2; ++mode) {
      frequency = std::max(frequency, std::norm(PairAt(stepper_->grid().exponents(), mode, 0)));
    }
    stable_step_ = run_->integrator->stability_limit / std::sqrt(frequency);
  }

  // In Units.
  double StepOnRung(int rung) const {
    return run_->forecast.TimeStep(0) * std::exp2(static_cast<double>(rung) / kRungsPerDoubling);
  }
  // A pulse must not slip past the ends of the domain unseen.
  double LongestStep() const {
    return std::min(run_->forecast.crossing_time(), 0.8 * stable_step_);
  }
  double StepLength() const {
    return run_->fixed_step ? *run_->fixed_step / run_->units.time
                            : std::min(StepOnRung(rung_), LongestStep());
  }

  double NextStepEnd() const override {
    return run_->fixed_step ? static_cast<double>(steps() + 1) * *run_->fixed_step
                            : time() + StepLength() * run_->units.time;
  }

  Status Step() override {
    const double end = NextStepEnd();
    Coverage coverage;
    PW_RETURN_IF_ERROR(Cover(state_, StepLength(), 0, next_, coverage));
    std::swap(state_, next_);
    MoveClock(end, coverage.steps);
    if (const auto warning = end_watch_->Check(time(), StateAtEnds(), StateAtEnds())) {
      Warn(warning->code, warning->message);
    }
    AdaptStep(coverage);
    AdaptGrid();
    return {};
  }

  Result<Frame> SideStep(double frame_time) override {
    if (frame_time > time()) {
      Coverage coverage;
      PW_RETURN_IF_ERROR(
          Cover(state_, (frame_time - time()) / run_->units.time, 0, next_, coverage));
    }
    FieldModes fields = stepper_->grid().FieldsOf((frame_time > time() ? next_ : state_).waves);
    const Problem& problem = run_->problem;
    const FrameHeader header{
        run_->period_grid ? FrameKind::kModulatedModes : FrameKind::kFourierModes,
        frame_time,
        problem.domain,
        problem.gas.background,
        run_->cells_per_period,
        ProcessorKind()};
    return run_->period_grid ? MakeModulatedFrame(header, run_->units, problem.gas.gamma,
                                                  *run_->period_grid, fields)
                             : MakeFourierFrame(header, run_->units, std::move(fields));
  }

  // One step, or several if the step is automatic and proves too long.
  Status Cover(const SpectralState& from, double duration, int halvings, SpectralState& to,
               Coverage& coverage) {
    if (duration > stable_step_) {
      return Failure(from, fmt::format("homogenized.time_step = {} is above {:.4g}, the stability "
                                       "limit (CFL) of {} on this grid",
                                       *run_->fixed_step, stable_step_ * run_->units.time,
                                       run_->integrator->name));
    }
    const Stepper::Report report = stepper_->Step(from, duration, to);
    const double step_error = report.error / SizeOf(from.waves);
    const double error = step_error * run_->integrator->error_per_estimate;
    const double strain = error * run_->forecast.horizon() / (duration * run_->tolerance);
    if (halvings == 0) coverage.strain = strain;
    const bool accurate =
        run_->fixed_step ? step_error <= kUselessStepError : strain <= kLargestStrain;
    if (accurate && !(report.least_density > -1)) {
      return Failure(to, "the density is not positive; the waves are too strong for this model");
    }
    if (accurate) {
      ++coverage.steps;
      coverage.error += error;
      return {};
    }
    if (run_->fixed_step) {
      return Failure(from, fmt::format("the solution changes too fast for homogenized.time_step = "
                                       "{}; lower it, or leave it out",
                                       *run_->fixed_step));
    }
    if (halvings == kMostHalvings || IsTooShort(duration)) return BlowUp(from);
    SpectralState middle;
    PW_RETURN_IF_ERROR(Cover(from, duration / 2, halvings + 1, middle, coverage));
    return Cover(middle, duration / 2, halvings + 1, to, coverage);
  }

  bool IsTooShort(double step) const {
    return step < kShortestStepShare * run_->forecast.TimeStep(run_->forecast.horizon());
  }

  void AdaptStep(const Coverage& coverage) {
    if (run_->fixed_step) {
      summed_error_ += coverage.error;
      if (summed_error_ > kNoticeableError && !HasWarned("long_time_step")) {
        Warn("long_time_step",
             fmt::format("the error of the time steps may pass 1% from t = {:.4g}; lower "
                         "homogenized.time_step from {}, or leave it out",
                         time(), *run_->fixed_step));
      }
      return;
    }
    const double strain = std::isfinite(coverage.strain) ? coverage.strain : 1e6;
    const double rungs_to_spare =
        -std::log2(strain + 1e-30) * kRungsPerDoubling / (run_->integrator->order - 1);
    if (rungs_to_spare < 0) {
      while (StepOnRung(rung_ - 1) > LongestStep()) --rung_;
      // Cover reports a singularity once a step that is too short still fails.
      for (int i = 0; i < -rungs_to_spare && !IsTooShort(StepOnRung(rung_)); ++i) --rung_;
    } else if (StepOnRung(rung_) < LongestStep()) {
      rung_ += static_cast<int>(std::clamp<double>(rungs_to_spare - 0.5, 0, kRungsPerDoubling));
    }
  }

  void AdaptGrid() {
    const int64_t points = stepper_->grid().points();
    const double tail = TailShare(state_.waves);
    if (points == run_->most_points) {
      if (tail > kUnresolvedTail) WarnUnresolved();
    } else if (tail > AllowedTail(run_->tolerance)) {
      UseGrid(NextGridSize(points));
      state_.waves.resize(stepper_->grid().blocks());
      stepper_->Prepare(state_);
    }
  }

  void WarnUnresolved() {
    if (HasWarned("unresolved")) return;
    Warn("unresolved",
         fmt::format("the spectrum is not resolved from t = {:.4g}; raise "
                     "homogenized.points_per_period above {:.3g}, or use the direct model if the "
                     "solution has jumps or shocks",
                     time(),
                     static_cast<double>(stepper_->grid().points()) /
                         static_cast<double>(run_->problem.domain.periods)));
  }

  // Of the state last evaluated. Smoothed, since a cut spectrum rings from point to point.
  FlowState StateAtEnds() const {
    const Collocation& grid = stepper_->grid();
    const Complex fields = (grid.FieldsAt(-1) + 2.0 * grid.FieldsAt(0) + grid.FieldsAt(1)) / 4.0;
    const Profile& pipe = run_->problem.pipe;
    const double flux_per_motion =
        run_->period_grid ? 1 / (pipe.mean_area() * pipe.mean_inverse_area()) : 1;
    return {run_->units.density * (1 + fields.real()),
            run_->units.mass_flux * flux_per_motion * fields.imag()};
  }

  Status BlowUp(const SpectralState& state) {
    return Failure(state,
                   "the solution grows without bound; the waves are too strong or too short for "
                   "this model, so use the direct one");
  }

  // Names the place where `state` is furthest from the background.
  Status Failure(SpectralState state, std::string_view cause) {
    stepper_->Prepare(state);
    const Collocation& grid = stepper_->grid();
    const auto departure = [&](int64_t point) {
      return std::abs(std::log(std::max(1 + grid.FieldsAt(point).real(), 1e-300)));
    };
    int64_t worst = 0;
    for (int64_t point = 1; point < grid.points(); ++point) {
      if (departure(point) > departure(worst)) worst = point;
    }
    const Domain& domain = run_->problem.domain;
    const double share = static_cast<double>(worst) / static_cast<double>(grid.points());
    return Breakdown(time(), domain.start + share * domain.length(), cause);
  }

  void SaveState(ByteWriter& writer) const override {
    writer.Put<int32_t>(rung_);
    writer.Put(summed_error_);
    writer.PutArray(std::span(reinterpret_cast<const double*>(state_.waves.data()),
                              state_.waves.size() * sizeof(PairBlock) / sizeof(double)));
  }

  bool LoadState(ByteReader& reader) override {
    rung_ = reader.Get<int32_t>();
    summed_error_ = reader.Get<double>();
    const StoredDoubles stored = reader.GetDoubles();
    const auto points = static_cast<int64_t>(stored.size() / 2);
    const int64_t least_points = run_->fixed_grid ? run_->most_points : kLeastGridPoints;
    if (stored.size() % (2 * kGridMultiple) != 0 || points < least_points ||
        points > run_->most_points || !std::isnormal(StepOnRung(rung_))) {
      return false;
    }
    UseGrid(points);
    state_.waves.resize(stepper_->grid().blocks());
    stored.CopyTo(0, {reinterpret_cast<double*>(state_.waves.data()), stored.size()});
    stepper_->Prepare(state_);
    return true;
  }

  std::shared_ptr<const SpectralRun> run_;
  std::optional<Stepper> stepper_;
  std::optional<EndWatch> end_watch_;
  double stable_step_ = 0;
  SpectralState state_;
  SpectralState next_;  // Scratch.
  int rung_ = 0;
  double summed_error_ = 0;  // Of fixed steps.
};

}  // namespace

Result<std::unique_ptr<Solver>> StartSpectralSolver(std::shared_ptr<const SpectralRun> run) {
  const FlushDenormals flush;
  // Cells finer than the grid keep short waves in the initial state from posing as long ones.
  const int64_t cells = run->fixed_grid ? 2 * run->most_points : run->most_points;
  PW_ASSIGN_OR_RETURN(const InitialModes initial,
                      (run->period_grid ? Order5InitialModes : Order3InitialModes)(
                          run->problem, run->units, cells));
  return std::make_unique<SpectralSolver>(std::move(run), initial);
}

}  // namespace pipewave
