#include "core/homogenized/solver.h"

#include <algorithm>
#include <cmath>

#include "core/base/processor.h"
#include "core/homogenized/frames.h"
#include "core/homogenized/initial_modes.h"
#include "core/homogenized/spectrum.h"
#include "core/homogenized/step_control.h"
#include "core/homogenized/window.h"
#include "core/solver/end_watch.h"

namespace pipewave {
namespace {

// A step is redone in halves if its error is this many times its share of the tolerance.
constexpr double kLargestStrain = 8;
constexpr int kMostHalvings = 10;
constexpr double kRefinement = 1.1;
constexpr int kStepsBetweenThroatChecks = 8;

// Errors as shares of the solution.
constexpr double kNoticeableError = 1e-2;
constexpr double kUselessStepError = 0.1;

// The grid's error, from how much of the solution lies at the end of its spectrum.
double GridError(const ModePairs& waves) {
  // The last eighth tells best what is cut off, but may fall between the harmonics of a periodic
  // wave. The last third cannot, and in a spectrum that falls exponentially it tells the same.
  return std::max(3 * TailShare(waves, 8), 2 * std::pow(TailShare(waves, 3), 1.5));
}

class SpectralSolver final : public Solver {
 public:
  SpectralSolver(std::shared_ptr<const SpectralRun> run, const InitialModes& initial)
      : run_(std::move(run)),
        impedance_(run_->model.Linearized(0).impedance.real()),
        control_(run_->forecast, run_->integrator->order) {
    const InitialSpectrum spectrum(initial, impedance_);
    resolution_ = run_->fixed_grid ? run_->most_points : kLeastGridPoints;
    // The upper half of the modes starts empty, so the first harmonics are seen and not aliased.
    while (!IsFinest() && spectrum.ShareFrom(resolution_ / 4) > run_->tolerance) Refine();
    UseGrid({{0, periods()}, GridSizeFrom(static_cast<double>(resolution_))});
    state_.waves = stepper_->grid().WavesOf(initial.fields);
    stepper_->Prepare(state_);
    end_watch_.emplace(run_->problem, StateAtEnds(), StateAtEnds());
    WatchThroat();
    if (!run_->fixed_grid) Regrid();

    const int64_t four_periods_long = periods() / 4 + 1;
    if (spectrum.ShareFrom(four_periods_long) > 0.1) {
      Warn("short_waves",
           "much of the initial state is in waves shorter than four periods, for which no "
           "homogenized model holds; check the result with `pipewave compare`");
    }
    if (spectrum.ShareFrom(resolution_ * 7 / 16) > kNoticeableError / 3) WarnUnresolved();
  }

 private:
  // How a stretch of time was covered.
  struct Coverage {
    int64_t steps = 0;
    double error = 0;   // As a share of the solution.
    double strain = 0;  // The first try's error over its share of the tolerance.
  };

  int64_t periods() const { return run_->problem.domain.periods; }
  bool CoversDomain() const { return window_.periods == periods(); }
  double PointsPerPeriod() const {
    return static_cast<double>(resolution_) / static_cast<double>(periods());
  }
  bool IsFinest() const { return resolution_ == run_->most_points; }
  void Refine() {
    resolution_ = std::min(run_->most_points,
                           static_cast<int64_t>(kRefinement * static_cast<double>(resolution_)));
  }

  void UseGrid(WindowedGrid grid) {
    window_ = grid.window;
    stepper_.reset();  // Frees the old grid first.
    stepper_.emplace(*run_->integrator, Collocation(run_->model, window_.periods, grid.points));
    stable_step_ = run_->integrator->stability_limit / stepper_->grid().highest_frequency();
    control_.LimitTo(0.8 * stable_step_);
  }

  StillGas FindStillGas() const {
    return {stepper_->grid(), window_, impedance_, 0.2 * run_->tolerance * SizeOf(state_.waves)};
  }

  // The still gas that must lie inside each edge of the window before a step, in periods.
  double Guard() const {
    return 4 * StepLength() * run_->model.long_wave_speed() + 8 / PointsPerPeriod();
  }

  // Moves to a grid of the present resolution, on a window with room for the waves to spread.
  void Regrid() {
    const Window disturbed = FindStillGas().Disturbed();
    const double margin = 1.5 * Guard() + 0.01 * static_cast<double>(disturbed.periods);
    const WindowedGrid grid = ChooseGrid(disturbed, margin, PointsPerPeriod(), periods());
    if (grid.window == window_ && grid.points == stepper_->grid().points()) return;
    const FieldModes fields = Resample({window_, stepper_->grid().FieldsOf(state_.waves)}, grid);
    UseGrid(grid);
    state_.waves = stepper_->grid().WavesOf(fields);
    stepper_->Prepare(state_);
  }

  // In Units.
  double StepLength() const {
    return run_->fixed_step ? *run_->fixed_step / run_->units.time : control_.step();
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
    if (CoversDomain() && !HasWarned("wraps_round")) {
      if (const auto warning = end_watch_->Check(time(), StateAtEnds(), StateAtEnds())) {
        Warn(warning->code, warning->message);
      }
    }
    if (run_->fixed_step) {
      CountError(coverage.error);
    } else {
      control_.Adapt(coverage.strain);
    }
    WatchThroat();
    AdaptGrid();
    return {};
  }

  Result<Frame> SideStep(double frame_time) override {
    if (frame_time > time()) {
      Coverage coverage;
      PW_RETURN_IF_ERROR(
          Cover(state_, (frame_time - time()) / run_->units.time, 0, next_, coverage));
    }
    const SpectralState& state = frame_time > time() ? next_ : state_;
    WindowedModes modes{window_, stepper_->grid().FieldsOf(state.waves)};
    const Problem& problem = run_->problem;
    const FrameHeader header{
        run_->period_grid ? FrameKind::kModulatedModes : FrameKind::kFourierModes,
        frame_time,
        problem.domain,
        problem.gas.background,
        run_->cells_per_period,
        ProcessorKind()};
    return run_->period_grid ? MakeModulatedFrame(header, run_->units, problem.gas.gamma,
                                                  *run_->period_grid, modes)
                             : MakeFourierFrame(header, run_->units, std::move(modes));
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
    const double error = run_->integrator->ErrorOf(step_error);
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
    if (halvings == kMostHalvings || control_.IsTooShort(duration)) return BlowUp(from);
    SpectralState middle;
    PW_RETURN_IF_ERROR(Cover(from, duration / 2, halvings + 1, middle, coverage));
    return Cover(middle, duration / 2, halvings + 1, to, coverage);
  }

  void CountError(double error) {
    summed_error_ += error;
    if (summed_error_ <= kNoticeableError || HasWarned("long_time_step")) return;
    Warn("long_time_step", fmt::format("the error of the time steps may pass 1% from t = {:.4g}; "
                                       "lower homogenized.time_step from {}, or leave it out",
                                       time(), *run_->fixed_step));
  }

  void AdaptGrid() {
    const double error = GridError(state_.waves);
    if (IsFinest() && error > kNoticeableError) WarnUnresolved();
    const bool too_coarse = !IsFinest() && error > run_->tolerance;
    if (too_coarse) Refine();
    if (too_coarse || !(CoversDomain() || FindStillGas().Surrounds(Guard()))) Regrid();
  }

  void WarnUnresolved() {
    if (HasWarned("unresolved")) return;
    Warn("unresolved",
         fmt::format("the spectrum is not resolved from t = {:.4g}; raise "
                     "homogenized.points_per_period above {:.3g}, or use the direct model if the "
                     "solution has jumps or shocks",
                     time(), PointsPerPeriod()));
  }

  // In Units, to leading order.
  double MassFlux(Complex fields) const {
    const Profile& pipe = run_->problem.pipe;
    if (!run_->period_grid) return fields.imag();
    return (1 + fields.real()) * fields.imag() / (pipe.mean_area() * pipe.mean_inverse_area());
  }

  // These two look at the state last evaluated. For the first, the grid must cover the domain.
  FlowState StateAtEnds() const {
    const Complex fields = stepper_->grid().SmoothedFieldsAt(0);
    return {run_->units.density * (1 + fields.real()), run_->units.mass_flux * MassFlux(fields)};
  }

  // No steady flow carries more through the narrowest section than the sonic one.
  void WatchThroat() {
    if (steps() % kStepsBetweenThroatChecks != 0 || HasWarned("chokes")) return;
    const Problem& problem = run_->problem;
    const double power = (problem.gas.gamma + 1) / 2;
    const double sonic_flux = problem.pipe.min_area() / problem.pipe.mean_area() *
                              std::pow(power, -power / (problem.gas.gamma - 1));
    const Collocation& grid = stepper_->grid();
    for (int64_t point = 0; point < grid.points(); ++point) {
      const double flux = std::abs(MassFlux(grid.FieldsAt(point)));
      const double rise = grid.FieldsAt(point).real();
      // The tangent lies below the power, and spares most points from it.
      if (flux <= sonic_flux * (1 + power * rise)) continue;
      if (!(flux > sonic_flux * std::pow(1 + rise, power))) continue;
      Warn("chokes", fmt::format("the flow through the narrowest section nears the speed of sound "
                                 "at t = {:.4g}, x = {:.4g}; no homogenized model holds there, so "
                                 "use the direct one",
                                 time(), PlaceOf(point)));
      return;
    }
  }

  double PlaceOf(int64_t point) const {
    const double share =
        static_cast<double>(point) / static_cast<double>(stepper_->grid().points());
    const double place =
        static_cast<double>(window_.first) + share * static_cast<double>(window_.periods);
    return run_->problem.domain.start + place * run_->units.length;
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
    return Breakdown(time(), PlaceOf(worst), cause);
  }

  void SaveState(ByteWriter& writer) const override {
    writer.Put(resolution_);
    writer.Put(window_.first);
    writer.Put(window_.periods);
    writer.Put(control_.rung());
    writer.Put(summed_error_);
    writer.PutArray(std::span(reinterpret_cast<const double*>(state_.waves.data()),
                              state_.waves.size() * sizeof(PairBlock) / sizeof(double)));
  }

  bool LoadState(ByteReader& reader) override {
    resolution_ = reader.Get<int64_t>();
    const Window window{reader.Get<int64_t>(), reader.Get<int64_t>()};
    control_.set_rung(reader.Get<int32_t>());
    summed_error_ = reader.Get<double>();
    const StoredDoubles stored = reader.GetDoubles();
    const auto points = static_cast<int64_t>(stored.size() / 2);
    const int64_t least_resolution = run_->fixed_grid ? run_->most_points : kLeastGridPoints;
    const bool fits = window.IsWithin(periods()) && resolution_ >= least_resolution &&
                      resolution_ <= run_->most_points && points >= kLeastGridPoints &&
                      points <= run_->most_points && stored.size() % (2 * kGridMultiple) == 0 &&
                      control_.rung() > -1000 && control_.rung() < 1000;
    if (!fits) return false;
    UseGrid({window, points});
    state_.waves.resize(stepper_->grid().blocks());
    stored.CopyTo(0, {reinterpret_cast<double*>(state_.waves.data()), stored.size()});
    stepper_->Prepare(state_);
    return true;
  }

  std::shared_ptr<const SpectralRun> run_;
  double impedance_;  // Of long waves.
  StepControl control_;
  int64_t resolution_ = 0;  // The points that the whole domain would have, at least.
  Window window_{};
  std::optional<Stepper> stepper_;
  std::optional<EndWatch> end_watch_;
  double stable_step_ = 0;
  SpectralState state_;
  SpectralState next_;       // Scratch.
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
