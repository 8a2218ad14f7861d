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

// Walks along the table of coefficients, one vector of elements at a time, round and round a
// period.
class TableCursor {
 public:
  TableCursor(const dg::Operators& operators, int64_t element, int first_row)
      : rows_(&operators.table[first_row * operators.table_stride]),
        stride_(operators.table_stride),
        period_(operators.per_period),
        advance_(kLanes % period_),
        place_(element % period_) {}

  HWY_INLINE Vector Row(int row) const { return Read(rows_ + place_ + row * stride_); }
  HWY_INLINE void Advance() {
    place_ += advance_;
    if (place_ >= period_) place_ -= period_;
  }

 private:
  const double* rows_;
  int64_t stride_, period_, advance_, place_;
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
HWY_NOINLINE void EvaluateStrip(const PowerFit& fit, TableCursor kinetic,
                                const Halves<kNodes>& halves, const dg::Patch& patch, int first,
                                int count, StripFlux<kNodes>* HWY_RESTRICT strips) {
  for (int k = 0; k < count; k += kLanes, kinetic.Advance()) {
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
      flux[i] = hn::MulAdd(kinetic.Row(i) * flow, flow, flux[i]);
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

// Adds what one flux does to the values in `rows`. The sums advance side by side, so that none
// waits for its own last product.
template <int kNodes>
HWY_NOINLINE void UpdateStrip(const Halves<kNodes>& halves, const StripFlux<kNodes>& strip,
                              TableCursor rates, int count, double* HWY_RESTRICT rows) {
  using H = Halves<kNodes>;
  constexpr int kHalf = kNodes - H::kOdd;
  for (int k = 0; k < count; k += kLanes, rates.Advance()) {
    const Vector left = Read(strip.at_edge + k);
    const Vector right = Read(strip.at_edge + k + 1);
    const Vector sum = left + right - Read(strip.parts[H::kBase] + k);
    const Vector fall = left - right;
    Vector shared[kHalf];
    Vector opposed[kHalf];
    PW_UNROLLED for (int i = 0; i < kHalf; ++i) {
      shared[i] = Splat(halves.lift_fall[i]) * fall;
      opposed[i] = Splat(halves.lift_sum[i]) * sum;
    }
    PW_UNROLLED for (int j = 0; j < H::kBase; ++j) {
      const Vector part = Read(strip.parts[j] + k);
      Vector* const sums = j < H::kOdd ? shared : opposed;
      PW_UNROLLED for (int i = 0; i < kHalf; ++i) {
        sums[i] = hn::MulAdd(Splat(halves.volume[i][j]), part, sums[i]);
      }
    }
    const auto add = [&](int node, Vector change) HWY_ATTR {
      double* const value = rows + ptrdiff_t{node} * dg::kPatchStride + k;
      Write(hn::MulAdd(rates.Row(node), change, Read(value)), value);
    };
    PW_UNROLLED for (int i = 0; i < H::kOdd; ++i) {
      add(i, shared[i] + opposed[i]);
      add(kNodes - 1 - i, shared[i] - opposed[i]);
    }
    if (kNodes % 2 == 1) add(H::kOdd, shared[kHalf - 1]);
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
    const auto cursor = [&](dg::Operators::Quantity quantity) HWY_ATTR {
      return TableCursor(operators, patch.phase + first, quantity * kNodes);
    };
    EvaluateStrip(operators.enthalpy, cursor(dg::Operators::kKinetic), halves, patch, first,
                  whole + 1, strips);
    if (first == low) {
      for (auto& strip : strips) strip.right()[-1] = strip.left[0];
    }
    JoinEdges(patch, first, whole + 1, strips[0], strips[1]);
    while (!given.empty() && given[0].edge < first) given = given.subspan(1);
    for (size_t i = 0; i < given.size() && given[i].edge <= first + count; ++i) {
      Impose(given[i], given[i].edge - first, strips);
    }
    UpdateStrip(halves, strips[0], cursor(dg::Operators::kDensityRate), count,
                &patch.values[0][first]);
    UpdateStrip(halves, strips[1], cursor(dg::Operators::kFlowRate), count,
                &patch.values[kNodes][first]);
  }
}

template <int kNodes>
void FindTraces(const dg::Operators& operators, const dg::Patch& patch, int first, int count,
                dg::Survey& survey) {
  StripFlux<kNodes> strips[2];
  EvaluateStrip(operators.enthalpy, TableCursor(operators, patch.phase + first, 0),
                Halves<kNodes>(operators.element, 0), patch, first, count, strips);
  std::copy_n(strips[0].left, count, &survey.left_flux[first]);
  std::copy_n(strips[0].right(), count, &survey.right_flux[first]);
  std::copy_n(strips[1].left, count, &survey.left_bernoulli[first]);
  std::copy_n(strips[1].right(), count, &survey.right_bernoulli[first]);
}

// For the table's rows that have one value for each element.
HWY_INLINE TableCursor ShapeCursor(const dg::Operators& operators, int64_t element) {
  return {operators, element, 3 * operators.element.nodes};
}

inline void SurveyElements(const dg::Operators& operators, const dg::Patch& patch, int first,
                           int count, dg::Survey& survey) {
  const int nodes = operators.element.nodes;
  TableCursor kinetic(operators, patch.phase + first, 0);
  TableCursor shape = ShapeCursor(operators, patch.phase + first);
  const Vector zero = hn::Zero(Tag());
  for (int k = 0; k < count; k += kLanes, kinetic.Advance(), shape.Advance()) {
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
      most_kinetic = hn::Max(most_kinetic, kinetic.Row(i) * flow * flow);
      sum = sum + (density + flow);
    }
    const Vector sound = FittedPower<dg::kEnthalpyTerms>(operators.sound_speed, most);
    const Vector impedance = sound / most;
    const Vector rate =
        (sound + hn::Sqrt(most_kinetic + most_kinetic)) * shape.Row(dg::Operators::kInverseWidth);
    // Zero times a value that is not finite is NaN, which fails the comparison.
    Write(hn::IfThenElseZero(hn::MulAdd(zero, sum, least) > zero, rate), &survey.rate[e]);
    Write(impedance, &survey.impedance[e]);
    Write(most_flow * shape.Row(dg::Operators::kInverseThroat) / sound, &survey.mach[e]);
    Write(most - least + most_flow, &survey.motion[e]);
    Write(impedance * sound * hn::Min(most, Splat(operators.amplitude)), &survey.scale[e]);
  }
}

// Calls visit(e, left, right) with the impedances on both sides of the left edges of the elements
// from e on, a vector at a time.
template <typename Visit>
HWY_INLINE void ForEachEdge(const dg::Operators& operators, int64_t phase, const dg::Row& impedance,
                            int first, int past, const Visit& visit) {
  TableCursor before = ShapeCursor(operators, phase + first - 1);
  TableCursor after = ShapeCursor(operators, phase + first);
  for (int e = first; e < past; e += kLanes, before.Advance(), after.Advance()) {
    visit(e, Read(&impedance[e - 1]) * before.Row(dg::Operators::kRightInverse),
          Read(&impedance[e]) * after.Row(dg::Operators::kLeftInverse));
  }
}

inline void SurveyEdges(const dg::Operators& operators, int64_t phase, int first, int past,
                        dg::Survey& survey) {
  const auto measure = [&](int e, Vector left, Vector right) HWY_ATTR {
    const Vector mass = Read(&survey.left_flux[e]) - Read(&survey.right_flux[e - 1]);
    const Vector bernoulli = Read(&survey.left_bernoulli[e]) - Read(&survey.right_bernoulli[e - 1]);
    Write(hn::MulAdd(hn::Min(left, right), hn::Abs(mass), hn::Abs(bernoulli)) /
              hn::Min(Read(&survey.scale[e - 1]), Read(&survey.scale[e])),
          &survey.jump[e]);
    Write(hn::MulAdd(left * mass, right * mass, bernoulli * bernoulli) / (left + right),
          &survey.loss[e]);
  };
  ForEachEdge(operators, phase, survey.impedance, first, past, measure);
}

inline void DgWeighEdges(const dg::Operators& operators, const dg::Row& impedance, int past,
                         dg::Patch& patch) {
  const auto weigh = [&](int e, Vector left, Vector right) HWY_ATTR {
    const Vector admittance = Splat(1) / (left + right);
    Write(left, &patch.left_impedance[e]);
    Write(admittance, &patch.admittance[e]);
    Write(right * admittance, &patch.right_share[e]);
  };
  ForEachEdge(operators, patch.phase, impedance, 1, past, weigh);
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
  }
  SurveyElements(operators, patch, low, past - low, survey);
  SurveyEdges(operators, patch.phase, low + 1, past, survey);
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
