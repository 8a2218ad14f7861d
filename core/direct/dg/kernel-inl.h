// The polynomial elements' kernels, compiled once for each instruction set.
#if defined(PIPEWAVE_DIRECT_DG_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PIPEWAVE_DIRECT_DG_KERNEL_INL_H
#undef PIPEWAVE_DIRECT_DG_KERNEL_INL_H
#else
#define PIPEWAVE_DIRECT_DG_KERNEL_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "core/direct/dg/kernel.h"
#include "core/direct/vector_math-inl.h"

#define PW_UNROLLED _Pragma("GCC unroll 16")

HWY_BEFORE_NAMESPACE();
namespace pipewave::HWY_NAMESPACE {

// The nodes are symmetric, so a flux splits into even and odd parts that need half the products.
// The even parts are taken as departures from a base value, so a constant flux changes nothing.
template <int kNodes>
struct Halves {
  static constexpr int kOdd = kNodes / 2;
  static constexpr int kEven = (kNodes - 1) / 2;
  static constexpr int kBase = kNodes - 1;  // Parts are stored odd, even, base.

  Halves(const dg::Element& element, double dt) {
    for (int j = 0; j < kBase; ++j) {
      const int node = j < kOdd ? j : j - kOdd;
      const auto part = [&](const dg::Nodal& row) {
        return (row[node] + (j < kOdd ? -1 : 1) * row[kNodes - 1 - node]) / 2;
      };
      trace[j] = part(element.at_right);
      for (int i = 0; i < kNodes - kOdd; ++i) volume[i][j] = dt * part(element.weak_derivative[i]);
    }
    for (int i = 0; i < kNodes - kOdd; ++i) {
      const double scale = dt / (2 * element.weights[i]);
      lift_sum[i] = scale * (element.at_left[i] - element.at_right[i]);
      lift_fall[i] = scale * (element.at_left[i] + element.at_right[i]);
    }
  }

  double trace[kBase];
  double volume[kNodes - kOdd][kBase];
  double lift_sum[kNodes - kOdd];
  double lift_fall[kNodes - kOdd];
};

// One flux, mass or Bernoulli, along a strip of elements.
template <int kNodes>
struct alignas(64) StripFlux {
  using Row = double[dg::kStripElements + 8];
  Row parts[kNodes];
  Row left;
  Row at_edge;
  double padded_right[8 + std::extent_v<Row>];

  // Index -1 is the element before the strip.
  double* right() { return padded_right + 8; }
};

HWY_NOINLINE inline void FixFarEnthalpy(const PowerFit& fit, const double* density, double* near) {
  const Vector x = Read(density);
  const Mask far = hn::Abs(hn::MulSub(x, Splat(fit.inverse_centre), Splat(1))) > Splat(fit.reach);
  if (hn::AllFalse(Tag(), far)) return;
  const Vector exact =
      hn::Expm1(Tag(), Splat(fit.exponent) * hn::Log(Tag(), x)) * Splat(1 / fit.exponent);
  Write(hn::IfThenElse(far, exact, Read(near)), near);
}

template <int kNodes>
HWY_INLINE void StoreParts(const Halves<kNodes>& halves, const Vector* flux, int k,
                           StripFlux<kNodes>& strip) {
  using H = Halves<kNodes>;
  const Vector base =
      kNodes % 2 == 1 ? flux[H::kOdd] : Splat(0.5) * (flux[H::kOdd - 1] + flux[H::kOdd]);
  const Vector twice_base = base + base;
  Vector mean = base;
  Vector tilt = hn::Zero(Tag());
  PW_UNROLLED for (int j = 0; j < H::kOdd; ++j) {
    const Vector odd = flux[j] - flux[kNodes - 1 - j];
    Write(odd, strip.parts[j] + k);
    tilt = j == 0 ? Splat(halves.trace[j]) * odd : hn::MulAdd(Splat(halves.trace[j]), odd, tilt);
    if (j >= H::kEven) continue;
    const Vector even = flux[j] + flux[kNodes - 1 - j] - twice_base;
    Write(even, strip.parts[H::kOdd + j] + k);
    mean = hn::MulAdd(Splat(halves.trace[H::kOdd + j]), even, mean);
  }
  Write(twice_base, strip.parts[H::kBase] + k);
  Write(mean - tilt, strip.left + k);
  Write(mean + tilt, strip.right() + k);
}

// Fills in the parts and traces of both fluxes for `count` elements from `first` on.
template <int kNodes>
HWY_NOINLINE void EvaluateStrip(const dg::Operators& operators, const Halves<kNodes>& halves,
                                const dg::Patch& patch, int first, int count,
                                StripFlux<kNodes>* HWY_RESTRICT strips) {
  const PowerFit& fit = operators.enthalpy;
  const int64_t stride = operators.table_stride;
  const double* const kinetic = operators.Table(patch.phase + first);
  for (int k = 0; k < count; k += kLanes) {
    const auto value = [&](int row) { return &patch.values[row][first + k]; };
    Vector t[kNodes];
    Vector flux[kNodes];
    Vector farthest = hn::Zero(Tag());
    PW_UNROLLED for (int i = 0; i < kNodes; ++i) {
      t[i] = hn::MulSub(Read(value(i)), Splat(fit.inverse_centre), Splat(1));
      farthest = i == 0 ? hn::Abs(t[i]) : hn::Max(farthest, hn::Abs(t[i]));
      flux[i] = Splat(fit.coefficients[dg::kEnthalpyTerms - 1]);
    }
    PW_UNROLLED for (int term = dg::kEnthalpyTerms - 2; term >= 0; --term) {
      const Vector coefficient = Splat(fit.coefficients[term]);
      PW_UNROLLED for (int i = 0; i < kNodes; ++i) flux[i] = hn::MulAdd(flux[i], t[i], coefficient);
    }
    if (HWY_UNLIKELY(!hn::AllFalse(Tag(), farthest > Splat(fit.reach)))) {
      double fixed[kNodes][kLanes];
      PW_UNROLLED for (int i = 0; i < kNodes; ++i) Write(flux[i], fixed[i]);
      for (int i = 0; i < kNodes; ++i) FixFarEnthalpy(fit, value(i), fixed[i]);
      PW_UNROLLED for (int i = 0; i < kNodes; ++i) flux[i] = Read(fixed[i]);
    }
    Vector mass_flux[kNodes];
    PW_UNROLLED for (int i = 0; i < kNodes; ++i) {
      const Vector flow = Read(value(kNodes + i));
      mass_flux[i] = Read(value(i)) * flow;
      flux[i] = hn::MulAdd(Read(kinetic + i * stride + k) * flow, flow, flux[i]);
    }
    StoreParts(halves, mass_flux, k, strips[0]);
    StoreParts(halves, flux, k, strips[1]);
  }
}

template <int kNodes>
HWY_INLINE void JoinEdges(const dg::Patch& patch, int first, int count, StripFlux<kNodes>& mass,
                          StripFlux<kNodes>& bernoulli) {
  for (int k = 0; k < count; k += kLanes) {
    const Vector left_mass = Read(mass.right() + k - 1);
    const Vector left_bernoulli = Read(bernoulli.right() + k - 1);
    const Vector change =
        hn::MulAdd(Read(&patch.admittance[first + k]), left_bernoulli - Read(bernoulli.left + k),
                   Read(&patch.right_share[first + k]) * (Read(mass.left + k) - left_mass));
    Write(left_mass + change, mass.at_edge + k);
    Write(hn::NegMulAdd(Read(&patch.left_impedance[first + k]), change, left_bernoulli),
          bernoulli.at_edge + k);
  }
}

// Adds what one flux does to the values in `rows`.
template <int kNodes>
HWY_NOINLINE void UpdateStrip(const Halves<kNodes>& halves, const StripFlux<kNodes>& strip,
                              const double* rates, int64_t stride, int count,
                              double* HWY_RESTRICT rows) {
  using H = Halves<kNodes>;
  for (int k = 0; k < count; k += kLanes) {
    const auto add = [&](int node, Vector change) HWY_ATTR {
      double* const value = rows + ptrdiff_t{node} * dg::kPatchStride + k;
      Write(hn::MulAdd(Read(rates + node * stride + k), change, Read(value)), value);
    };
    const Vector left = Read(strip.at_edge + k);
    const Vector right = Read(strip.at_edge + k + 1);
    const Vector sum = left + right - Read(strip.parts[H::kBase] + k);
    const Vector fall = left - right;
    PW_UNROLLED for (int i = 0; i < kNodes - H::kOdd; ++i) {
      Vector shared = Splat(halves.lift_fall[i]) * fall;
      PW_UNROLLED for (int j = 0; j < H::kOdd; ++j) {
        shared = hn::MulAdd(Splat(halves.volume[i][j]), Read(strip.parts[j] + k), shared);
      }
      if (i == H::kOdd) {
        add(i, shared);
        continue;
      }
      Vector opposed = Splat(halves.lift_sum[i]) * sum;
      PW_UNROLLED for (int j = H::kOdd; j < H::kBase; ++j) {
        opposed = hn::MulAdd(Splat(halves.volume[i][j]), Read(strip.parts[j] + k), opposed);
      }
      add(i, shared + opposed);
      add(kNodes - 1 - i, shared - opposed);
    }
  }
}

template <int kNodes>
void Impose(const dg::GivenFlux& given, int k, StripFlux<kNodes>* strips) {
  const auto trace = [&](StripFlux<kNodes>& strip) {
    return given.polynomial_on_left ? strip.right()[k - 1] : strip.left[k];
  };
  const double change = given.impedance * (given.mass_flux - trace(strips[0]));
  strips[0].at_edge[k] = given.mass_flux;
  strips[1].at_edge[k] = trace(strips[1]) + (given.polynomial_on_left ? -change : change);
}

template <int kNodes>
void EulerStepWith(const dg::Operators& operators, int low, int past,
                   std::span<const dg::GivenFlux> given, double dt, dg::Patch& patch) {
  const Halves<kNodes> halves(operators.element, dt);
  StripFlux<kNodes> strips[2];
  low -= low % kLanes;
  for (int first = low; first < past; first += dg::kStripElements) {
    const int count = std::min(dg::kStripElements, past - first);
    const int whole = (count + kLanes - 1) / kLanes * kLanes;
    if (first > low) {
      for (auto& strip : strips) strip.right()[-1] = strip.right()[dg::kStripElements - 1];
    }
    EvaluateStrip(operators, halves, patch, first, whole + 1, strips);
    if (first == low) {
      for (auto& strip : strips) strip.right()[-1] = strip.left[0];
    }
    JoinEdges(patch, first, whole + 1, strips[0], strips[1]);
    while (!given.empty() && given[0].edge < first) given = given.subspan(1);
    for (size_t i = 0; i < given.size() && given[i].edge <= first + count; ++i) {
      Impose(given[i], given[i].edge - first, strips);
    }
    const int64_t stride = operators.table_stride;
    const double* const table = operators.Table(patch.phase + first);
    UpdateStrip(halves, strips[0], table + stride * kNodes * dg::Operators::kDensityRate, stride,
                count, &patch.values[0][first]);
    UpdateStrip(halves, strips[1], table + stride * kNodes * dg::Operators::kFlowRate, stride,
                count, &patch.values[kNodes][first]);
  }
}

template <int kNodes>
void FindTraces(const dg::Operators& operators, const dg::Patch& patch, int first, int count,
                dg::Survey& survey) {
  StripFlux<kNodes> strips[2];
  EvaluateStrip(operators, Halves<kNodes>(operators.element, 0), patch, first, count, strips);
  std::copy_n(strips[0].left, count, &survey.left_flux[first]);
  std::copy_n(strips[0].right(), count, &survey.right_flux[first]);
  std::copy_n(strips[1].left, count, &survey.left_bernoulli[first]);
  std::copy_n(strips[1].right(), count, &survey.right_bernoulli[first]);
}

// A row of the table that has one value for each element.
HWY_INLINE Vector ReadShape(const dg::Operators& operators, const double* table,
                            dg::Operators::Shape shape) {
  return Read(table + (3 * operators.element.nodes + shape) * operators.table_stride);
}

inline void SurveyElements(const dg::Operators& operators, const dg::Patch& patch, int first,
                           int count, dg::Survey& survey) {
  const int nodes = operators.element.nodes;
  const double* const table = operators.Table(patch.phase + first);
  const Vector zero = hn::Zero(Tag());
  for (int k = 0; k < count; k += kLanes) {
    const int e = first + k;
    Vector least = Read(&patch.values[0][e]);
    Vector most = least;
    Vector most_flow = zero;
    Vector most_kinetic = zero;
    Vector sum = zero;
    for (int i = 0; i < nodes; ++i) {
      const Vector density = Read(&patch.values[i][e]);
      const Vector flow = hn::Abs(Read(&patch.values[nodes + i][e]));
      least = hn::Min(least, density);
      most = hn::Max(most, density);
      most_flow = hn::Max(most_flow, flow);
      most_kinetic =
          hn::Max(most_kinetic, Read(table + i * operators.table_stride + k) * flow * flow);
      sum = sum + (density + flow);
    }
    const Vector sound = FittedPower<dg::kEnthalpyTerms>(operators.sound_speed, most);
    const Vector impedance = sound / most;
    const Vector rate = (sound + hn::Sqrt(most_kinetic + most_kinetic)) *
                        ReadShape(operators, table + k, dg::Operators::kInverseWidth);
    // Zero times a value that is not finite is NaN, which fails the comparison.
    Write(hn::IfThenElseZero(hn::MulAdd(zero, sum, least) > zero, rate), &survey.rate[e]);
    Write(impedance, &survey.impedance[e]);
    Write(most_flow * ReadShape(operators, table + k, dg::Operators::kInverseThroat) / sound,
          &survey.mach[e]);
    Write(most - least + most_flow, &survey.motion[e]);
    Write(impedance * sound * hn::Min(most, Splat(operators.amplitude)), &survey.scale[e]);
  }
}

// The impedances on both sides of the left edges of elements from `e` on. `table` is at e - 1.
struct EdgeImpedances {
  HWY_INLINE EdgeImpedances(const dg::Operators& operators, const double* table,
                            const dg::Row& impedance, int e)
      : left(Read(&impedance[e - 1]) * ReadShape(operators, table, dg::Operators::kRightInverse)),
        right(Read(&impedance[e]) * ReadShape(operators, table + 1, dg::Operators::kLeftInverse)) {}

  Vector left, right;
};

inline void SurveyEdges(const dg::Operators& operators, const dg::Patch& patch, int first,
                        int count, dg::Survey& survey) {
  const double* const table = operators.Table(patch.phase + first - 1);
  for (int k = 0; k < count; k += kLanes) {
    const int e = first + k;
    const EdgeImpedances z(operators, table + k, survey.impedance, e);
    const Vector mass = Read(&survey.left_flux[e]) - Read(&survey.right_flux[e - 1]);
    const Vector bernoulli = Read(&survey.left_bernoulli[e]) - Read(&survey.right_bernoulli[e - 1]);
    Write(hn::MulAdd(hn::Min(z.left, z.right), hn::Abs(mass), hn::Abs(bernoulli)) /
              hn::Min(Read(&survey.scale[e - 1]), Read(&survey.scale[e])),
          &survey.jump[e]);
    Write(hn::MulAdd(z.left * mass, z.right * mass, bernoulli * bernoulli) / (z.left + z.right),
          &survey.loss[e]);
  }
}

inline void DgWeighEdges(const dg::Operators& operators, const dg::Row& impedance, int past,
                         dg::Patch& patch) {
  for (int first = 1; first < past; first += dg::kStripElements) {
    const double* const table = operators.Table(patch.phase + first - 1);
    for (int k = 0; k < std::min(dg::kStripElements, past - first); k += kLanes) {
      const EdgeImpedances z(operators, table + k, impedance, first + k);
      const Vector admittance = Splat(1) / (z.left + z.right);
      Write(z.left, &patch.left_impedance[first + k]);
      Write(admittance, &patch.admittance[first + k]);
      Write(z.right * admittance, &patch.right_share[first + k]);
    }
  }
}

// Calls `function` with the node count as a constant.
template <int kNodes = 2, typename Function>
HWY_INLINE void WithNodes(int nodes, const Function& function) {
  if (nodes == kNodes) return function(std::integral_constant<int, kNodes>());
  if constexpr (kNodes < dg::kMostNodes) WithNodes<kNodes + 1>(nodes, function);
}

inline void DgEulerStep(const dg::Operators& operators, int first, int past,
                        std::span<const dg::GivenFlux> given, double dt, dg::Patch& patch) {
  WithNodes(operators.element.nodes, [&](auto nodes) HWY_ATTR {
    EulerStepWith<nodes()>(operators, first, past, given, dt, patch);
  });
}

inline void DgSurveyPatch(const dg::Operators& operators, const dg::Patch& patch, int low, int past,
                          dg::Survey& survey) {
  for (int first = low; first < past; first += dg::kStripElements) {
    const int count = std::min(dg::kStripElements, past - first);
    WithNodes(operators.element.nodes, [&](auto nodes) HWY_ATTR {
      FindTraces<nodes()>(operators, patch, first, count, survey);
    });
    SurveyElements(operators, patch, first, count, survey);
  }
  for (int first = low + 1; first < past; first += dg::kStripElements) {
    SurveyEdges(operators, patch, first, std::min(dg::kStripElements, past - first), survey);
  }
}

inline void DgBlendMidway(double* values, double* saved, int count) {
  for (int k = 0; k < count; k += kLanes) {
    const Vector start = Read(saved + k);
    const Vector change = Read(values + k) - start;
    Write(hn::MulAdd(Splat(0.4), change, start), values + k);
    Write(hn::MulAdd(Splat(0.9), change, start), saved + k);
  }
}

inline void DgBlendFinally(double* values, double* saved, int count) {
  for (int k = 0; k < count; k += kLanes) {
    const Vector midway = Read(saved + k);
    const Vector result = hn::MulAdd(Splat(0.6), Read(values + k) - midway, midway);
    Write(result, values + k);
    Write(result, saved + k);
  }
}

}  // namespace pipewave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#undef PW_UNROLLED
#endif
