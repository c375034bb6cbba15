// Motion layers: groups of points whose steps lie on one smooth field.
#pragma once

#include "geometry.hpp"

namespace ft {

constexpr int kTerms = 6;  // 1, x, y, x^2, y^2 and xy, with x and y from about -1 to 1

struct LayerProblem {
  const Point *points, *steps;
  const Point* expected;  // the step that each point would make at its last velocity
  const bool* has_past;   // whether that velocity is known
  const double* weights;  // zero where a step was not measured
  int count;
  Point size;           // of the image
  const double* ridge;  // for each term
  double tolerance;     // by which an inlier's step may differ from its layer's
  int min_inliers, max_layers;
};

// What the layer that has moved most like a point says of it.
struct LayerStep {
  Point step;
  Point change;     // of that step from the expected one: the layer's acceleration
  Warp warp;        // the layer's local affine map
  double variance;  // of the layer's inliers about its field
};

// Fits layers by sequential RANSAC, largest first, and writes a row of `out` for each point.
// Returns the number of layers; with none, nothing is written.
int follow_layers(const LayerProblem&, LayerStep* out);

}  // namespace ft
