#include "core/homogenized/spectrum.h"

#include <algorithm>
#include <cmath>

namespace pipewave {
namespace {

// A share of 1e-4 of this is the round-off in a density of 1.
constexpr double kLeastSize = 1e-12;

double SquaresFrom(const ModePairs& waves, size_t block) {
  const WeightedPairs all{1, waves.data() + block};
  return SquaredNorm({&all, 1}, static_cast<int64_t>(waves.size() - block));
}

}  // namespace

double SizeOf(const ModePairs& waves) {
  double squares = SquaresFrom(waves, 1);
  for (int mode = 1; mode < PairBlock::kModes; ++mode) {
    squares += std::norm(PairAt(waves, mode, 0)) + std::norm(PairAt(waves, mode, 1));
  }
  return std::sqrt(squares) + kLeastSize;
}

double TailShare(const ModePairs& waves, int parts) {
  return std::sqrt(SquaresFrom(waves, waves.size() * (parts - 1) / parts)) / SizeOf(waves);
}

InitialSpectrum::InitialSpectrum(const InitialModes& initial, double impedance)
    : squares_from_(initial.fields[0].size() + 1) {
  const double weight = impedance * impedance;
  squares_from_.back() = initial.beyond[0] + weight * initial.beyond[1];
  for (size_t mode = initial.fields[0].size(); mode-- > 0;) {
    squares_from_[mode] = squares_from_[mode + 1] + 2 * std::norm(initial.fields[0][mode]) +
                          2 * weight * std::norm(initial.fields[1][mode]);
  }
}

double InitialSpectrum::ShareFrom(int64_t mode) const {
  const auto size_from = [&](int64_t first) {
    return std::sqrt(squares_from_[std::min(first, std::ssize(squares_from_) - 1)]);
  };
  return size_from(mode) / (size_from(1) + kLeastSize);
}

}  // namespace pipewave
