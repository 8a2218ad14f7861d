#include "core/direct/dg/solver.h"

#include <algorithm>

#include "core/base/processor.h"
#include "core/direct/dg/features.h"
#include "core/direct/dg/start.h"
#include "core/direct/dg/sweeper.h"
#include "core/frame/element_polynomials.h"
#include "core/solver/end_watch.h"

namespace pipewave::dg {
namespace {

// A whole step of the Solver is one sweep.
constexpr int kSteps = Sweeper::kMostSteps;

// Waves that lose this share of their energy to the mesh end up about 1e-3 out of place.
constexpr double kLargestLoss = 1e-4;
// A front that stays on subcells for so many sweeps without turning into a shock is smooth.
constexpr int64_t kMostUnexplainedSweeps = 100;

class DgSolver : public Solver {
 public:
  DgSolver(const Problem& problem, std::unique_ptr<Discretization> grid,
           const Resolution& resolution, State start)
      : grid_(std::move(grid)),
        cfl_(resolution.cfl),
        background_(problem.gas.background),
        shocks_(resolution.shocks),
        sweeper_(*grid_),
        state_(std::move(start)),
        next_(state_),
        end_watch_(problem, MeanFlow(0), MeanFlow(grid_->mesh.size() - 1)),
        energy_(WaveEnergy(*grid_, state_)),
        first_rate_(state_.most_rate) {
    double widest = 0;
    for (int64_t e = 0; e < grid_->mesh.per_period(); ++e) {
      widest = std::max(widest, grid_->mesh.shape(e).width * grid_->domain.period);
    }
    // Subcells smear a shock, so where shocks are due any much steepened front counts as one.
    if (shocks_ != Shocks::kNotExpected) {
      steep_length_ = std::min(problem.initial.width() / 4, 8 * widest);
    }
    if (shocks_ != Shocks::kFromJumps && problem.initial.width() < widest / state_.nodes) {
      WarnUnresolved("the initial state");
    }
  }

  void UseThreads(int count) override { sweeper_.UseThreads(count); }

 private:
  FlowState MeanFlow(int64_t e) const {
    const Polynomial polynomial = state_.PolynomialOf(e);
    return {grid_->units.density * grid_->element().Mean(polynomial.density),
            grid_->units.mass_flux * grid_->element().Mean(polynomial.MassFlux())};
  }

  // In the scheme's units.
  double LongestStep(const State& state) const {
    const Element& element = grid_->element();
    // Subcells keep their density positive while a stage, a sixth of a step, crosses half of one.
    const double share = state.has_subcells ? std::min(element.stable_step, 3.0 / element.subcells)
                                            : element.stable_step;
    return share / state.most_rate;
  }

  double NextStepEnd() const override {
    return time() + kSteps * cfl_ * LongestStep(state_) * grid_->units.time;
  }

  struct Progress {
    double time;
    int64_t steps = 0;
    double loss = 0;
  };

  // Goes from `from` to `to`, in halves if one sweep proves too long.
  Status Cover(const State& from, double length, State& to, int depth, Progress& progress) {
    constexpr int kDeepest = 16;
    constexpr int kDeepestForQuality = 3;
    const Findings found = sweeper_.Sweep(from, kSteps, length / kSteps, to);
    const bool too_long = found.broken || length / kSteps > 1.1 * LongestStep(to) ||
                          (found.abrupt && depth < kDeepestForQuality);
    if (too_long && depth < kDeepest) {
      State midway(grid_->mesh.size(), grid_->element());
      PW_RETURN_IF_ERROR(Cover(from, length / 2, midway, depth + 1, progress));
      return Cover(midway, length / 2, to, depth + 1, progress);
    }
    if (found.broken) {
      return Breakdown(progress.time, grid_->Place(*found.broken, 0.5), "the density fell to zero");
    }
    if (too_long || to.most_rate > 1e4 * first_rate_) {
      const int64_t fastest = std::max_element(to.rate.begin(), to.rate.end()) - to.rate.begin();
      return Breakdown(progress.time, grid_->Place(fastest, 0.5),
                       "the speed of the gas grew without bound");
    }
    if (found.needs_subcells) {
      const auto fill = [&](int64_t e) {
        grid_->ToSubcells(e, to.PolynomialOf(e), to.SubcellDensity(e), to.SubcellFlux(e));
      };
      ChooseModes(*grid_, fill, to);
    }
    progress.time += length * grid_->units.time;
    progress.steps += kSteps;
    progress.loss += length * found.loss_rate;
    return {};
  }

  Status Step() override {
    Progress progress{time()};
    PW_RETURN_IF_ERROR(Cover(state_, kSteps * cfl_ * LongestStep(state_), next_, 0, progress));
    MoveClock(NextStepEnd(), progress.steps);
    std::swap(state_, next_);
    loss_ += progress.loss;
    WarnOfFlow();
    return {};
  }

  void WarnOfFlow() {
    if (state_.has_subcells && !HasWarned("shock")) {
      if (const std::optional<double> x = FindShock(*grid_, state_, steep_length_)) {
        Warn("shock", fmt::format("a shock forms at t = {:.4g}, x = {:.5g}; the homogenized model "
                                  "does not hold from there on, and the error falls only in "
                                  "proportion to direct.elements_per_period, now {}",
                                  time(), *x, grid_->mesh.per_period()));
      }
    }
    if (state_.has_subcells && !HasWarned("supersonic")) {
      if (const std::optional<double> x = FindSonicFlow(*grid_, state_)) {
        Warn("supersonic", fmt::format("the flow reaches the speed of sound at t = {:.4g}, x = "
                                       "{:.5g}; the homogenized model does not hold from there on",
                                       time(), *x));
      }
    }
    if (!HasWarned("shock") && !HasWarned("supersonic")) {
      if (state_.has_subcells && shocks_ != Shocks::kFromJumps) ++unexplained_sweeps_;
      const double allowed = kLargestLoss * (shocks_ == Shocks::kNotExpected ? 1 : 10);
      if (loss_ > allowed * energy_ + 1e-24 || unexplained_sweeps_ > kMostUnexplainedSweeps) {
        WarnUnresolved(fmt::format("the waves by t = {:.4g}", time()));
      }
    }
    if (const auto warning =
            end_watch_.Check(time(), MeanFlow(0), MeanFlow(grid_->mesh.size() - 1))) {
      Warn(warning->code, warning->message);
    }
  }

  void WarnUnresolved(std::string_view what) {
    Warn("unresolved",
         fmt::format("the elements are too wide for {}; raise direct.elements_per_period from {}",
                     what, grid_->mesh.per_period()));
  }

  Result<Frame> SideStep(double until) override {
    if (until == time()) return FrameOf(state_, until);
    Progress progress{time()};
    PW_RETURN_IF_ERROR(Cover(state_, (until - time()) / grid_->units.time, next_, 0, progress));
    return FrameOf(next_, until);
  }

  Frame FrameOf(const State& state, double when) const {
    const Element& element = grid_->element();
    const Units& units = grid_->units;
    ElementSolution solution{.terms = element.nodes, .subcells = element.subcells};
    for (const Edge& edge : grid_->mesh.edges()) solution.edges.push_back(edge.place);
    solution.density.reserve(grid_->mesh.size() * element.nodes);
    solution.mass_flux.reserve(solution.density.capacity());
    for (int64_t e = 0; e < grid_->mesh.size(); ++e) {
      const Polynomial polynomial = state.PolynomialOf(e);
      element.AppendLegendre(polynomial.density, units.density, solution.density);
      element.AppendLegendre(polynomial.MassFlux(), units.mass_flux, solution.mass_flux);
      if ((state.flags[e] & kOnSubcells) == 0) continue;
      solution.divided.push_back(e);
      for (int64_t cell = e * element.subcells; cell < (e + 1) * element.subcells; ++cell) {
        solution.subcell_density.push_back(units.density * state.subcell_density[cell]);
        solution.subcell_mass_flux.push_back(units.mass_flux * state.subcell_flux[cell]);
      }
    }
    return MakeElementFrame({FrameKind::kElementPolynomials, when, grid_->domain, background_,
                             grid_->mesh.per_period() * element.nodes, ProcessorKind()},
                            solution);
  }

  void SaveState(ByteWriter& writer) const override {
    writer.Put(loss_);
    writer.Put(unexplained_sweeps_);
    state_.Save(writer);
  }

  bool LoadState(ByteReader& reader) override {
    loss_ = reader.Get<double>();
    unexplained_sweeps_ = reader.Get<int64_t>();
    return state_.Load(reader);
  }

  std::unique_ptr<Discretization> grid_;
  double cfl_;
  double background_;
  Shocks shocks_;
  double steep_length_ = 0;
  Sweeper sweeper_;
  State state_;
  State next_;  // Scratch between calls.
  EndWatch end_watch_;
  double energy_;
  double first_rate_;
  double loss_ = 0;
  int64_t unexplained_sweeps_ = 0;
};

}  // namespace

Result<std::unique_ptr<Solver>> Start(const Problem& problem, const Resolution& resolution) {
  auto grid = std::make_unique<Discretization>(problem, resolution);
  PW_ASSIGN_OR_RETURN(State state, StartingState(problem, *grid));
  return std::make_unique<DgSolver>(problem, std::move(grid), resolution, std::move(state));
}

}  // namespace pipewave::dg
