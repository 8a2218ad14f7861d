#include "core/frame/element_polynomials.h"

#include <algorithm>
#include <array>
#include <tuple>

#include "core/base/quadrature.h"

namespace pipewave {
namespace {

constexpr int64_t kMostTerms = 32;

// The part of an element that lies in one cell, from and to a share of the way along it.
struct Overlap {
  int64_t element;  // Within the period.
  double from, to;
  double weight;  // Its share of the cell.
};

void FindOverlaps(const std::vector<double>& edges, int64_t cell, int64_t cells_per_period,
                  std::vector<Overlap>& overlaps) {
  const double start = static_cast<double>(cell) / static_cast<double>(cells_per_period);
  const double end = static_cast<double>(cell + 1) / static_cast<double>(cells_per_period);
  overlaps.clear();
  int64_t e = std::upper_bound(edges.begin(), edges.end(), start) - edges.begin() - 1;
  for (; e < std::ssize(edges) && edges[e] < end; ++e) {
    const double left = edges[e];
    const double right = e + 1 < std::ssize(edges) ? edges[e + 1] : 1;
    const double from = std::max(start, left);
    const double to = std::min(end, right);
    overlaps.push_back({e, (from - left) / (right - left), (to - left) / (right - left),
                        (to - from) / (end - start)});
  }
}

// The mean of each Legendre polynomial over an overlap.
void AppendLegendreMeans(const GaussRule& rule, const Overlap& overlap, int64_t terms,
                         std::vector<double>& means) {
  const size_t first = means.size();
  means.resize(first + terms);
  std::array<double, kMostTerms> values{};
  for (size_t i = 0; i < rule.nodes.size(); ++i) {
    const double share = overlap.from + (overlap.to - overlap.from) * (rule.nodes[i] + 1) / 2;
    LegendreValues(2 * share - 1, std::span(values).first(terms));
    for (int64_t k = 0; k < terms; ++k) means[first + k] += rule.weights[i] / 2 * values[k];
  }
}

struct Field {
  StoredDoubles coefficients;
  StoredDoubles subcells;
};

double MeanOfSubcells(const StoredDoubles& values, int64_t first, int64_t count,
                      const Overlap& overlap) {
  const double from = overlap.from * static_cast<double>(count);
  const double to = overlap.to * static_cast<double>(count);
  const int64_t low = std::min(static_cast<int64_t>(from), count - 1);
  double departure = 0;
  for (int64_t s = low + 1; s < count && static_cast<double>(s) < to; ++s) {
    departure += std::min(to - static_cast<double>(s), 1.0) / (to - from) *
                 (values[first + s] - values[first + low]);
  }
  return values[first + low] + departure;
}

}  // namespace

Frame MakeElementFrame(const FrameHeader& header, const ElementSolution& solution) {
  ByteWriter writer = StartFrame(header);
  writer.MakeRoom(8 * (8 + solution.edges.size() + solution.divided.size() +
                       2 * (solution.density.size() + solution.subcell_density.size())));
  writer.Put(solution.terms);
  writer.Put(solution.subcells);
  writer.PutArray(solution.edges);
  writer.PutArray(solution.density);
  writer.PutArray(solution.mass_flux);
  writer.PutArray(solution.divided);
  writer.PutArray(solution.subcell_density);
  writer.PutArray(solution.subcell_mass_flux);
  return {header.time, std::move(writer).Take()};
}

Status AverageElementFrame(const FrameHeader& header, ByteReader& body, const CellRange& range,
                           std::span<double> density, std::span<double> mass_flux) {
  const auto terms = body.Get<int64_t>();
  const auto subcells = body.Get<int64_t>();
  const auto edges = body.GetArray<double>();
  const std::array polynomials = {body.GetDoubles(), body.GetDoubles()};
  const auto divided = body.GetArray<int64_t>();
  const std::array fields = {Field{polynomials[0], body.GetDoubles()},
                             Field{polynomials[1], body.GetDoubles()}};
  const auto fits = [&](const Field& field) {
    return field.coefficients.size() == edges.size() * header.domain.periods * terms &&
           field.subcells.size() == divided.size() * subcells;
  };
  const auto not_rising = [](double a, double b) { return !(a < b && b < 1); };
  if (!body.finished() || terms < 1 || terms > kMostTerms || subcells < 1 || subcells > 1024 ||
      edges.empty() || edges[0] != 0 ||
      std::adjacent_find(edges.begin(), edges.end(), not_rising) != edges.end() ||
      !fits(fields[0]) || !fits(fields[1])) {
    return Error(Code::kDamaged, "a frame's elements do not fit its header");
  }

  const GaussRule rule(static_cast<int>(terms + 1) / 2);
  const int64_t per_period = range.cells_per_period;
  std::vector<Overlap> overlaps;
  std::vector<double> means;
  // Both fields at once, so that the processor can overlap their sums.
  const auto average = [&](int64_t period) {
    // Summing departures from one value keeps even gas exactly even.
    std::array<double, 2> base{};
    std::array<double, 2> departure{};
    for (size_t part = 0; part < overlaps.size(); ++part) {
      const int64_t e = period * std::ssize(edges) + overlaps[part].element;
      const auto found = std::lower_bound(divided.begin(), divided.end(), e);
      std::array<double, 2> value{};
      if (found != divided.end() && *found == e) {
        const int64_t first = (found - divided.begin()) * subcells;
        value = {MeanOfSubcells(fields[0].subcells, first, subcells, overlaps[part]),
                 MeanOfSubcells(fields[1].subcells, first, subcells, overlaps[part])};
      } else {
        for (int64_t k = 1; k < terms; ++k) {
          value[0] += means[part * terms + k] * polynomials[0][e * terms + k];
          value[1] += means[part * terms + k] * polynomials[1][e * terms + k];
        }
        value = {value[0] + polynomials[0][e * terms], value[1] + polynomials[1][e * terms]};
      }
      if (part == 0) base = value;
      departure[0] += overlaps[part].weight * (value[0] - base[0]);
      departure[1] += overlaps[part].weight * (value[1] - base[1]);
    }
    return std::pair(base[0] + departure[0], base[1] + departure[1]);
  };
  // Cells at one place in the period share their overlaps.
  for (int64_t lead = 0; lead < std::min(per_period, range.count); ++lead) {
    FindOverlaps(edges, (range.first + lead) % per_period, per_period, overlaps);
    means.clear();
    for (const Overlap& overlap : overlaps) AppendLegendreMeans(rule, overlap, terms, means);
    int64_t period = (range.first + lead) / per_period;
    for (int64_t i = lead; i < range.count; i += per_period) {
      std::tie(density[i], mass_flux[i]) = average(period++);
    }
  }
  return {};
}

}  // namespace pipewave
