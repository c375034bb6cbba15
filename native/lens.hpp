// Lens models: from a point of the optical frame to its pixel, and back.
#pragma once

#include "geometry.hpp"

namespace ft {

// All numbers, so that Python can hold it as an array. `model` is one of `Model`.
struct Lens {
  enum Model { kNone, kRational, kEquidistant, kDoubleSphere, kExtendedUnified };

  double model, coefficients[8];
  double mirror;  // Mei's xi
  double fx, skew, cx, fy, cy;

  // The factor by which a point at x / z, y / z moves, and its derivative by the squared radius.
  struct Bend {
    double factor, slope;
  };
  Bend radial(double square) const;

  // NaN for a point whose cosine to the axis is not above `least_cosine`.
  Point pixel(const Vector& point, double least_cosine) const;
};

// Radii before and after distortion, both rising, out to where the lens can be inverted.
struct RadialTable {
  const double *radii, *distorted;
  int size;
};

struct Ray {
  Point position;  // x / z and y / z; NaN where the lens cannot be inverted
  Warp jacobian;   // by the pixel
};

Ray undistort(const Lens&, const RadialTable&, Point pixel);

}  // namespace ft
