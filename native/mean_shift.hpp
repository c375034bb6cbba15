// Mean shift on an image of weights, with the moments of each mode.
#pragma once

#include <algorithm>
#include <cmath>

#include "geometry.hpp"

namespace ft {

struct WeightImage {
  const float* data;
  int width, height;
};

struct Moments {
  Point centre;
  Warp covariance;
  double mass;
};

// The moments of the weights in a rectangle. A pixel on its edge counts by the part that is inside.
// A rectangle without weight has its own centre and covariance.
inline Moments window_moments(const WeightImage& image, Point centre, Point radii) {
  const auto index = [](double value, int end) {
    return int(value > 0 ? std::min(value, double(end)) : 0);
  };
  const auto cover = [](double offset, double radius) {
    return std::clamp(radius + 0.5 - std::abs(offset), 0.0, 1.0);
  };
  const int left = index(centre.x - radii.x + 0.5, image.width);
  const int right = index(centre.x + radii.x + 1.5, image.width);
  const int bottom = index(centre.y + radii.y + 1.5, image.height);
  double mass = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  for (int row = index(centre.y - radii.y + 0.5, image.height); row < bottom; ++row) {
    double sum = 0, first = 0, second = 0;
    for (int column = left; column < right; ++column) {
      const double u = column - centre.x;
      const double weight = image.data[row * image.width + column] * cover(u, radii.x);
      sum += weight, first += weight * u, second += weight * u * u;
    }
    const double v = row - centre.y, share = cover(v, radii.y);
    mass += share * sum, x += share * first, xx += share * second;
    y += share * sum * v, xy += share * first * v, yy += share * sum * v * v;
  }
  if (!(mass > 0)) return {centre, {radii.x * radii.x / 3, 0, 0, radii.y * radii.y / 3}, 0};
  constexpr double kPixelVariance = 1.0 / 12;
  x /= mass, y /= mass, xy = xy / mass - x * y;
  xx = xx / mass - x * x + kPixelVariance, yy = yy / mass - y * y + kPixelVariance;
  return {centre + Point{x, y}, {xx, xy, xy, yy}, mass};
}

// Moves a window to the mean of its weights `iterations` times. With `sigmas` above 0, each step
// also sets the radii to so many standard deviations of those weights, as CamShift does.
inline Moments mean_shift(const WeightImage& image, Point centre, Point radii, int iterations,
                          double sigmas) {
  Moments found = window_moments(image, centre, radii);
  if (iterations < 1) found.centre = centre;
  for (int step = 1; step < iterations && found.mass > 0; ++step) {
    if (sigmas > 0)
      radii = sigmas * Point{std::sqrt(found.covariance.xx), std::sqrt(found.covariance.yy)};
    found = window_moments(image, found.centre, radii);
  }
  return found;
}

}  // namespace ft
