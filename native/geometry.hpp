// Images, points and warps.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

namespace ft {

struct Point {
  double x, y;
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double factor, Point p) { return {factor * p.x, factor * p.y}; }
inline Point operator/(Point p, double divisor) { return {p.x / divisor, p.y / divisor}; }
inline double squared_length(Point p) { return p.x * p.x + p.y * p.y; }
inline double length(Point p) { return std::sqrt(squared_length(p)); }

// A contiguous 8-bit image of at least 2 x 2 pixels.
struct Image {
  const std::uint8_t* data;
  int width;
  int height;

  bool contains(Point p) const {
    return p.x >= 0 && p.y >= 0 && p.x <= width - 1 && p.y <= height - 1;
  }
};

// Pixel i of level L lies at 2^L * i in level 0.
using Pyramid = std::vector<Image>;

struct Vector {
  double x, y, z;
};

// The linear part of an affine map, row by row.
struct Warp {
  double xx, xy, yx, yy;
};

struct Peak {
  Point position;
  double score;
};

}  // namespace ft
