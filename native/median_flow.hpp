// The shift and growth on which most of a box's points agree.
#pragma once

#include <vector>

#include "geometry.hpp"

namespace ft {

struct PointStep {
  Point offset;  // of the point from the box's centre
  Point step;
};

struct BoxStep {
  Point step;
  double growth;
  double support;  // the inliers' total weight
};

// Starts from the step that has most others near it and is near the expected one, and then fits a
// shift and a growth by reweighted least squares with the Geman-McClure loss.
inline BoxStep fit_box_step(const std::vector<PointStep>& points, Point expected, double reach,
                            double tolerance, double ridge) {
  const auto weight = [tolerance](Point residual) {
    const double root = 1 / (1 + squared_length(residual) / (tolerance * tolerance));
    return root * root;
  };
  Point shift{0, 0}, middle{0, 0};
  double growth = 0, best = -1;
  for (const PointStep& candidate : points) {
    double votes = 0;
    for (const PointStep& point : points) votes += weight(point.step - candidate.step);
    votes /= 1 + squared_length(candidate.step - expected) / (reach * reach);
    if (votes > best) best = votes, shift = candidate.step;
  }
  std::vector<double> weights(points.size());
  const auto reweigh = [&] {
    double total = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
      total += weights[i] = weight(points[i].step - shift - growth * (points[i].offset - middle));
    return total;
  };
  for (int round = 0; round < 2; ++round) {
    const double total = reweigh() + 1e-9;
    shift = middle = {0, 0};
    for (std::size_t i = 0; i < points.size(); ++i) {
      shift = shift + weights[i] / total * points[i].step;
      middle = middle + weights[i] / total * points[i].offset;
    }
    double outwards = 0, spread = ridge * ridge * tolerance * tolerance;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Point arm = points[i].offset - middle;
      outwards += weights[i] * (arm.x * points[i].step.x + arm.y * points[i].step.y);
      spread += weights[i] * squared_length(arm);
    }
    growth = outwards / spread;
  }
  return {shift - growth * middle, growth, reweigh()};
}

}  // namespace ft
