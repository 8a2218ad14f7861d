#include <gmock/gmock.h>

#include <random>

#include "tests/direct/plain_fwave.h"
#include "tests/support/checks.h"
#include "tests/support/instruction_sets.h"

namespace pipewave::test {
namespace {

using testing::AllOf;
using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

struct RandomCells {
  // `spread` is how far the gas is from rest. At 1 it is often supersonic.
  RandomCells(int cells, double spread, std::mt19937& random) : count(cells) {
    std::uniform_real_distribution<double> noise(-1, 1);
    for (int i = 0; i < count + 2 * kFwaveGhosts + kFwaveSlack; ++i) {
      density.push_back(std::exp(spread * noise(random)));
      momentum.push_back(3 * spread * density.back() * noise(random));
      area.push_back(1 + noise(random) / 2);
      inverse_area.push_back(1 / area.back());
    }
  }

  FwaveCells From(int first) const {
    const int i = first + kFwaveGhosts;
    return {&density[i], &momentum[i], &area[i], &inverse_area[i], count - first};
  }

  int count;
  std::vector<double> density, momentum, area, inverse_area;
};

struct Stepped {
  template <typename Step>
  Stepped(const Step& step, const FwaveMethod& method, const FwaveCells& cells)
      : density(cells.count + kFwaveSlack), momentum(density) {
    speed = step(method, cells, 0.01, density.data(), momentum.data());
    density.resize(cells.count);
    momentum.resize(cells.count);
  }

  std::vector<double> density, momentum;
  double speed;
};

constexpr auto kFastStep = [](auto... arguments) { return FwaveStep(arguments...).speed; };

void ExpectKernelMatchesFormulas(const FwaveMethod& method, const RandomCells& cells) {
  const Stepped plain(PlainFwaveStep, method, cells.From(0));
  const Stepped fast(kFastStep, method, cells.From(0));
  EXPECT_THAT(fast.density, Pointwise(DoubleNear(1e-13), plain.density));
  EXPECT_THAT(fast.momentum, Pointwise(DoubleNear(1e-13), plain.momentum));
  EXPECT_NEAR(fast.speed, plain.speed, 1e-12);
}

TEST(FwaveKernel, MatchesTheFormulas) {
  OnEveryInstructionSet([] {
    std::mt19937 random(1);
    for (const Limiter limiter :
         {Limiter::kNone, Limiter::kMc, Limiter::kMinmod, Limiter::kSuperbee, Limiter::kVanLeer}) {
      for (const Junction junction : {Junction::kMean, Junction::kBernoulli}) {
        const FwaveMethod method({1, 1.4, 0.9}, 1, limiter, junction);
        for (const int count : {1, 2, 3, 7, 8, 9, 123, 124, 125, 301}) {
          ExpectKernelMatchesFormulas(method, RandomCells(count, 0.05, random));
          ExpectKernelMatchesFormulas(method, RandomCells(count, 1, random));
        }
      }
    }
  });
}

TEST(FwaveKernel, GivesACellTheSameBitsInAnyLane) {
  OnEveryInstructionSet([] {
    std::mt19937 random(2);
    const FwaveMethod method({1, 1.4, 1}, 1, Limiter::kMc, Junction::kMean);
    const RandomCells cells(300, 0.4, random);
    const Stepped whole(kFastStep, method, cells.From(0));
    for (int first = 1; first < 9; ++first) {
      const Stepped part(kFastStep, method, cells.From(first));
      EXPECT_EQ(part.density, std::vector(whole.density.begin() + first, whole.density.end()));
      EXPECT_EQ(part.momentum, std::vector(whole.momentum.begin() + first, whole.momentum.end()));
    }
  });
}

TEST(Fwave, MatchesPyClaw) {
  OnEveryInstructionSet([] {
    for (const std::string name :
         {"sine-periodic", "sine-shock", "sine-shock-first-order", "sine-shock-minmod",
          "sine-shock-superbee", "sine-shock-vanleer", "steps-outflow", "steps-wall"}) {
      SCOPED_TRACE(name);
      const Spec spec = ReferenceSpec("fwave/" + name);
      const Cells cells = CellsOf(LastFrame(spec), *spec.direct.cells_per_period);
      const ReferenceFrame pyclaw = ReferenceFrames("fwave/" + name).at(0);
      EXPECT_THAT(cells.density, Pointwise(DoubleNear(1e-11), pyclaw.density));
      EXPECT_THAT(cells.mass_flux, Pointwise(DoubleNear(1e-11), pyclaw.mass_flux));
    }
  });
}

// 4,097 cells leave one in the last tile.
TEST(Fwave, WallIsAMirrorWhereverTheTilesEnd) {
  const Overrides common = {"pipe = { formula = '1 + cos(2*pi*y)/4' }", "output.times = [1]",
                            "initial = { formula = { density = '1 + cos(pi*x/17)/10' } }",
                            "direct = { scheme = 'fwave', cells_per_period = 241 }",
                            "direct.time_step = 0.002"};
  const Cells half = CellsOf(
      LastFrame(SmallSpec(Join(common, {"domain = { start = 0, end = 17, boundary = 'wall' }"}))),
      241);
  Cells whole =
      CellsOf(LastFrame(SmallSpec(Join(common, {"domain = { start = 0, end = 34 }"}))), 241);
  whole.density.resize(half.density.size());
  EXPECT_THAT(half.density, Pointwise(DoubleNear(1e-12), whole.density));
}

TEST(Fwave, FailsWhenAFixedStepPassesTheLimit) {
  const Outcome outcome =
      Solve(SmallSpec({"direct = { scheme = 'fwave', time_step = 0.1 }", "output.times = [0, 1]"}));
  EXPECT_EQ(outcome.status.code(), Code::kBreakdown);
  EXPECT_THAT(outcome.status.message(),
              AllOf(HasSubstr("direct.time_step = 0.1"), HasSubstr("t = 0, x = ")));
  EXPECT_EQ(outcome.frames.size(), 1);
}

TEST(Fwave, SaysThatItCannotFollowAChokedThroat) {
  const Outcome outcome =
      Solve(ReferenceSpec("shocks/choked", {"direct.scheme = 'fwave'", "output.times = [0.5, 4]"}));
  EXPECT_EQ(outcome.status.code(), Code::kBreakdown);
  EXPECT_THAT(outcome.status.message(), AllOf(HasSubstr("at t = 1."), HasSubstr("choked")));
  EXPECT_EQ(outcome.frames.size(), 1);
}

TEST(Fwave, WarnsOfStepsAndOfCellsThatMissThePipe) {
  const Overrides fwave = {"direct.scheme = 'fwave'", "output.times = [0]"};
  const Outcome stepped = Solve(SmallSpec(fwave));
  EXPECT_TRUE(stepped.FindWarning("first_order_at_steps"));
  EXPECT_FALSE(stepped.FindWarning("unresolved"));
  EXPECT_TRUE(
      Solve(SmallSpec(Join(fwave, {"direct.cells_per_period = 3"}))).FindWarning("unresolved"));
}

}  // namespace
}  // namespace pipewave::test
