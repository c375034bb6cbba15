// The epipolar geometry of most matches between two views.
#pragma once

#include "geometry.hpp"

namespace ft {

// x2' F x1 = 0, row by row. F is not held to rank two: in a flat or distant scene that step costs
// more accuracy than it brings, and without it the test only becomes a little more lenient.
struct Bilinear {
  double at[9];
};

// Random samples of eight under a truncated loss, each best one refined by reweighted least
// squares. Only voters without a NaN take part. Writes every match's signed Sampson distance, which
// is NaN for all if fewer than `fewest` took part. Equal input gives equal output.
void epipolar_distances(const Point* before, const Point* after, const bool* voters, int count,
                        double tolerance, int fewest, double* out);

}  // namespace ft
