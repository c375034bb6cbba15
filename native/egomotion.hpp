// A camera's small motion between two frames, fitted robustly to rays.
#pragma once

#include "vectors.hpp"

namespace ft {

// By Rodrigues' formula.
Matrix rotation_of(Vector);

// Gauss-Newton with Cauchy's weights, whose scale follows the median miss.
struct Reweighting {
  int rounds;
  double medians, least_miss;
};

struct TurnProblem {
  const Vector *turned, *seen;  // unit rays a and b
  int count;
  Matrix prior;           // the covariance of the correction d
  double epipole_radius;  // within which a match says little of the rotation
  int trials;             // pairs of matches, from which the direction of travel t is first tried
};

struct TurnCorrection {
  Vector vector;
  Matrix information;
};

// Solves t . ((a + d x a) x b) = 0, and writes the angle by which each match then misses.
TurnCorrection turn_correction(const TurnProblem&, const Reweighting&, double* misses);

}  // namespace ft
