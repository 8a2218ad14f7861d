#include "core/problem/pieces.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

namespace pipewave {
namespace {

constexpr int kIntervals = 16;
constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
using Values = std::array<double, kIntervals + 1>;

// A function's values at the Chebyshev points of a stretch.
struct Panel {
  double start;
  double end;
  Values places;
  Values values;

  // The interpolating polynomial, in barycentric form.
  double Interpolate(double x) const {
    double sum = 0;
    double total_weight = 0;
    for (int j = 0; j <= kIntervals; ++j) {
      if (x == places[j]) return values[j];
      const double weight =
          (j % 2 == 0 ? 1 : -1) * (j % kIntervals == 0 ? 0.5 : 1) / (x - places[j]);
      sum += weight * values[j];
      total_weight += weight;
    }
    return sum / total_weight;
  }
};

class PieceFinder {
 public:
  PieceFinder(const std::function<double(double)>& f, double start, double end, double scale,
              size_t most_pieces)
      : f_(f), inset_(EdgeInset(start, end)), scale_(scale), most_pieces_(most_pieces) {
    for (int j = 0; j <= kIntervals; ++j) cosines_[j] = std::cos(std::numbers::pi * j / kIntervals);
  }

  // Stretches must come from left to right. False if there are too many pieces.
  bool Cover(double start, double end) {
    const Panel panel = Sample(start, end);
    if (IsSmooth(panel)) {
      Append(panel);
    } else if (end - start < 1024 * inset_) {
      const double cut = SteepestPoint(start, end);
      // The slivers on either side of the cut join their neighbours.
      if (pieces_.empty()) pieces_.push_back({start, cut, false});
      pieces_.back().end = cut;
      pieces_.push_back({cut, end, false});
      open_.reset();
      after_cut_ = true;
    } else {
      const double middle = start + (end - start) / 2;
      return Cover(start, middle) && Cover(middle, end);
    }
    return pieces_.size() <= most_pieces_;
  }

  std::vector<Piece> Finish() && {
    const double start = pieces_.front().start;
    const double end = pieces_.back().end;
    std::vector<Piece> pieces;
    for (Piece piece : pieces_) {
      if (piece.end - piece.start < 1024 * inset_ && pieces_.size() > 1) continue;
      piece.start = pieces.empty() ? start : pieces.back().end;
      piece.starts_with_jump =
          !pieces.empty() &&
          std::abs(f_(piece.start + 2048 * inset_) - f_(piece.start - 2048 * inset_)) > Jump(piece);
      pieces.push_back(piece);
    }
    if (pieces.empty()) pieces.push_back({start, end, false});
    pieces.back().end = end;
    return pieces;
  }

 private:
  // The change across a piece's start that its slope cannot explain.
  double Jump(const Piece& piece) const {
    const double step = 2048 * inset_;
    const double beside = std::abs(f_(piece.start + 2 * step) - f_(piece.start + step)) +
                          std::abs(f_(piece.start - 2 * step) - f_(piece.start - step));
    return 1e-9 * scale_ + 16 * beside;
  }

  Panel Sample(double start, double end) const {
    Panel panel{start, end, {}, {}};
    const double half = (end - start) / 2 - inset_;
    for (int j = 0; j <= kIntervals; ++j) {
      panel.places[j] = start + (end - start) / 2 - half * cosines_[j];
      panel.values[j] = f_(panel.places[j]);
    }
    return panel;
  }

  // Allows for the rounding of the places, which matters where f is steep.
  double Tolerance(const Panel& panel) const {
    const auto [low, high] = std::minmax_element(panel.values.begin(), panel.values.end());
    return 1e-12 * scale_ + (*high - *low) * inset_ / (panel.end - panel.start);
  }

  bool IsSmooth(const Panel& panel) const {
    for (int degree = kIntervals - 2; degree <= kIntervals; ++degree) {
      double coefficient = 0;
      for (int j = 0; j <= kIntervals; ++j) {
        const int angle = degree * j % (2 * kIntervals);
        coefficient += (j % kIntervals == 0 ? 0.5 : 1) * panel.values[j] *
                       cosines_[std::min(angle, 2 * kIntervals - angle)];
      }
      if (!(std::abs(coefficient) * 2 / kIntervals <= Tolerance(panel))) return false;
    }
    return true;
  }

  bool Follows(const Panel& whole, const Panel& part) const {
    const double tolerance = 10 * Tolerance(whole);
    for (int j = 0; j <= kIntervals; ++j) {
      if (!(std::abs(whole.Interpolate(part.places[j]) - part.values[j]) <= tolerance))
        return false;
    }
    return true;
  }

  // Joins the panel to the last piece if one polynomial follows both.
  void Append(const Panel& panel) {
    if (open_) {
      const Panel joined = Sample(open_->start, panel.end);
      if (IsSmooth(joined) && Follows(joined, *open_) && Follows(joined, panel)) {
        open_ = joined;
        pieces_.back().end = panel.end;
        return;
      }
    }
    if (after_cut_) {
      pieces_.back().end = panel.end;
    } else {
      pieces_.push_back({panel.start, panel.end, false});
    }
    open_ = panel;
    after_cut_ = false;
  }

  double SteepestPoint(double start, double end) const {
    while (end - start > inset_ / 4) {
      const double middle = start + (end - start) / 2;
      if (middle <= start || middle >= end) break;
      const double value = f_(middle);
      (std::abs(value - f_(start)) > std::abs(f_(end) - value) ? end : start) = middle;
    }
    return end;
  }

  const std::function<double(double)>& f_;
  double inset_;
  double scale_;
  size_t most_pieces_;
  Values cosines_{};
  std::vector<Piece> pieces_;
  std::optional<Panel> open_;  // The samples of the last piece, while it may still grow.
  bool after_cut_ = false;
};

}  // namespace

double EdgeInset(double start, double end) {
  return 4 * kEpsilon * std::max(std::abs(start), std::abs(end));
}

size_t PieceAt(const std::vector<Piece>& pieces, double x) {
  const auto after = std::partition_point(pieces.begin() + 1, pieces.end(),
                                          [&](const Piece& piece) { return piece.start <= x; });
  return after - pieces.begin() - 1;
}

std::optional<std::vector<Piece>> FindPieces(const std::function<double(double)>& f, double start,
                                             double end, int panels, double scale,
                                             size_t most_pieces) {
  PieceFinder finder(f, start, end, scale, most_pieces);
  const auto edge = [&](int i) { return i == panels ? end : start + (end - start) * i / panels; };
  for (int i = 0; i < panels; ++i) {
    if (!finder.Cover(edge(i), edge(i + 1))) return std::nullopt;
  }
  return std::move(finder).Finish();
}

}  // namespace pipewave
