#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace pipewave {

// A stretch on which a function is smooth.
struct Piece {
  double start;
  double end;
  bool starts_with_jump;
};

// How far inside [start, end] to evaluate a function to get its limit at a piece's edge.
double EdgeInset(double start, double end);

// The index of the piece that holds x, or of the nearest one.
size_t PieceAt(const std::vector<Piece>& pieces, double x);

// Cuts [start, end] at the jumps and kinks of f, and further until a polynomial of degree 15
// follows f on each piece to about 1e-11 of `scale`. The search starts from `panels` equal panels
// of 17 samples, and may miss a feature that falls between samples. Gives nothing if more than
// `most_pieces` would be needed.
std::optional<std::vector<Piece>> FindPieces(const std::function<double(double)>& f, double start,
                                             double end, int panels, double scale,
                                             size_t most_pieces);

}  // namespace pipewave
