#include "lens.hpp"

#include <algorithm>
#include <cmath>

namespace ft {
namespace {

#include "kernels/warps.inl"

using Bend = Lens::Bend;

// Brown's polynomial, over a second one where OpenCV's rational model has it.
Bend rational(double s, const double* k) {
  const double above = 1 + s * (k[0] + s * (k[1] + s * k[4]));
  const double rise = k[0] + s * (2 * k[1] + s * 3 * k[4]);
  const double scale = 1 / (1 + s * (k[5] + s * (k[6] + s * k[7]))), factor = above * scale;
  return {factor, (rise - factor * (k[5] + s * (2 * k[6] + s * 3 * k[7]))) * scale};
}

// Kannala and Brandt, "A Generic Camera Model and Calibration Method".
Bend equidistant(double square, const double* k) {
  square = std::max(square, 1e-12);
  const double radius = std::sqrt(square), angle = std::atan(radius), t = angle * angle;
  const double factor = angle * (1 + t * (k[0] + t * (k[1] + t * (k[2] + t * k[3])))) / radius;
  const double rise = 1 + t * (3 * k[0] + t * (5 * k[1] + t * (7 * k[2] + t * 9 * k[3])));
  return {factor, (rise / (1 + square) - factor) / (2 * square)};
}

// Usenko, Demmel and Cremers, "The Double Sphere Camera Model", at z = 1.
Bend double_sphere(double square, double xi, double alpha) {
  const double first = std::sqrt(square + 1), shifted = xi * first + 1, rise = xi / (2 * first);
  const double second = std::sqrt(square + shifted * shifted);
  const double factor = 1 / (alpha * second + (1 - alpha) * shifted);
  return {factor,
          -factor * factor * (alpha * (0.5 + shifted * rise) / second + (1 - alpha) * rise)};
}

// Khomutenko, Garcia and Martinet, "An Enhanced Unified Camera Model", at z = 1.
Bend extended_unified(double square, double alpha, double beta) {
  const double root = std::sqrt(beta * square + 1), factor = 1 / (alpha * root + 1 - alpha);
  return {factor, -factor * factor * alpha * beta / (2 * root)};
}

// The distorted point, and its Jacobian.
Ray distorted(const Lens& lens, Point p) {
  const bool is_brown = lens.model == Lens::kRational;
  const double p1 = is_brown ? lens.coefficients[2] : 0, p2 = is_brown ? lens.coefficients[3] : 0;
  const double xx = p.x * p.x, xy = p.x * p.y, yy = p.y * p.y;
  const auto [factor, slope] = lens.radial(xx + yy);
  const double across = 2 * (slope * xy + p1 * p.x + p2 * p.y);
  return {{p.x * factor + 2 * p1 * xy + p2 * (3 * xx + yy),
           p.y * factor + 2 * p2 * xy + p1 * (xx + 3 * yy)},
          {factor + 2 * slope * xx + 2 * p1 * p.y + 6 * p2 * p.x, across, across,
           factor + 2 * slope * yy + 2 * p2 * p.x + 6 * p1 * p.y}};
}

double radius_before(const RadialTable& table, double radius) {
  const double* last = table.distorted + table.size - 1;
  if (!(radius < *last) || table.size < 2) return table.radii[table.size - 1];
  const auto i = std::upper_bound(table.distorted + 1, last, radius) - table.distorted - 1;
  const double share =
      (radius - table.distorted[i]) / (table.distorted[i + 1] - table.distorted[i]);
  return table.radii[i] + share * (table.radii[i + 1] - table.radii[i]);
}

// From Mei's plane to x / z: the lifting to the sphere of Mei and Rives, "Single View Point
// Omnidirectional Camera Intrinsics from Planar Grids".
Ray unmirrored(const Ray& ray, double xi) {
  const auto [x, y] = ray.position;
  const double square = x * x + y * y;
  const double root = std::sqrt(std::max(1 + (1 - xi * xi) * square, 1e-12));
  const double above = xi + root, below = root - xi * square, rise = (1 - xi * xi) / (2 * root);
  const double factor = above / below;
  const double slope = 2 * (rise * below - above * (rise - xi)) / (below * below);
  const Warp lifting{factor + slope * x * x, slope * x * y, slope * x * y, factor + slope * y * y};
  return {{x * factor, y * factor}, lifting * ray.jacobian};
}

}  // namespace

Bend Lens::radial(double square) const {
  if (model == kRational) return rational(square, coefficients);
  if (model == kEquidistant) return equidistant(square, coefficients);
  if (model == kDoubleSphere) return double_sphere(square, coefficients[0], coefficients[1]);
  if (model == kExtendedUnified) return extended_unified(square, coefficients[0], coefficients[1]);
  return {1, 0};
}

Point Lens::pixel(const Vector& point, double least_cosine) const {
  const double range = std::sqrt(point.x * point.x + point.y * point.y + point.z * point.z);
  if (!(point.z > least_cosine * range)) return {NAN, NAN};
  const double scale = 1 / (point.z + mirror * range);
  const auto [x, y] = distorted(*this, {point.x * scale, point.y * scale}).position;
  return {fx * x + skew * y + cx, fy * y + cy};
}

Ray undistort(const Lens& lens, const RadialTable& table, Point pixel) {
  const Warp unscaling = inverted({lens.fx, lens.skew, 0, lens.fy});
  const Point wanted = unscaling * Point{pixel.x - lens.cx, pixel.y - lens.cy};
  const double widest = table.radii[table.size - 1];
  const double radius = std::max(std::sqrt(wanted.x * wanted.x + wanted.y * wanted.y), 1e-12);
  const double scale = lens.model == Lens::kNone ? 1 : radius_before(table, radius) / radius;
  Point p{wanted.x * scale, wanted.y * scale};
  for (int iteration = 0; iteration < 8; ++iteration) {  // Newton's method, for tangential terms
    const auto [reached, jacobian] = distorted(lens, p);
    const Warp undoing = inverted(jacobian);
    const Point miss{wanted.x - reached.x, wanted.y - reached.y}, step = undoing * miss;
    p = {p.x + step.x, p.y + step.y};
    if (!(miss.x * miss.x + miss.y * miss.y < 1e-14)) continue;
    const bool is_folded = jacobian.xx * jacobian.yy <= jacobian.xy * jacobian.yx;
    if (is_folded || p.x * p.x + p.y * p.y > widest * widest) break;
    const Ray ray{p, undoing * unscaling};
    return lens.mirror ? unmirrored(ray, lens.mirror) : ray;
  }
  return {{NAN, NAN}, {0, 0, 0, 0}};
}

}  // namespace ft
