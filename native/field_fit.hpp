// Smooth fields of steps, and the groups of points that share one.
#pragma once

#include "geometry.hpp"

namespace ft {

constexpr int kTerms = 6;

struct Field {
  Point coefficients[kTerms];
};

// A 2-vector at each of `count` points, with the values of the field's terms there.
struct FieldData {
  const double* terms;  // count x kTerms
  const Point* values;
  int count;
  const double* ridge;  // for each term
  double tolerance;
};

// Among points of positive weight, finds the largest group that moves by one similarity. Refits a
// field to it, and returns that with each point's misfit.
Field largest_layer(const FieldData&, const Point* points, const double* weights, double* misfits);

// The field of all points, or of the better half where some are far off.
Field robust_field(const FieldData&);

}  // namespace ft
