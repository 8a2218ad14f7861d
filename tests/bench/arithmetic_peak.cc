// The processor's arithmetic peak, with the instruction set that the kernels use.

#include <benchmark/benchmark.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/bench/arithmetic_peak.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pipewave::HWY_NAMESPACE {

// Returns the number of operations. Twelve chains keep every multiply-add unit busy.
double MultiplyAndAdd(double seed) {
  namespace hn = hwy::HWY_NAMESPACE;
  constexpr int kChains = 12;
  constexpr int kRounds = 10'000;
  const hn::CappedTag<double, 8> tag;
  const auto factor = hn::Set(tag, seed);
  hn::Vec<decltype(tag)> chains[kChains];
#pragma GCC unroll 12
  for (int i = 0; i < kChains; ++i) chains[i] = hn::Set(tag, seed * i);
  for (int round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
    for (auto& chain : chains) chain = hn::MulAdd(chain, factor, factor);
  }
  auto sum = factor;
#pragma GCC unroll 12
  for (const auto& chain : chains) sum = sum + chain;
  const double result = hn::GetLane(sum);
  benchmark::DoNotOptimize(result);
  return 2.0 * kChains * kRounds * static_cast<double>(hn::Lanes(tag));
}

}  // namespace pipewave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pipewave {
namespace {

HWY_EXPORT(MultiplyAndAdd);

void ArithmeticPeak(benchmark::State& state) {
  double seed = 0.5;
  double operations = 0;
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(seed);
    operations += HWY_DYNAMIC_DISPATCH(MultiplyAndAdd)(seed);
  }
  state.counters["flops"] = {operations, benchmark::Counter::kIsRate};
}
BENCHMARK(ArithmeticPeak);

}  // namespace
}  // namespace pipewave
#endif
