// Arithmetic of 3-vectors and 3 x 3 matrices.
#pragma once

#include "geometry.hpp"

namespace ft {

struct Matrix {
  Vector rows[3];
};

inline Vector operator+(Vector a, Vector b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vector operator*(double s, Vector a) { return {s * a.x, s * a.y, s * a.z}; }
inline double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vector cross(Vector a, Vector b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline Vector operator*(const Matrix& m, Vector v) {
  return {dot(m.rows[0], v), dot(m.rows[1], v), dot(m.rows[2], v)};
}
inline Matrix operator*(const Matrix& a, const Matrix& b) {
  const auto row = [&](Vector v) { return v.x * b.rows[0] + v.y * b.rows[1] + v.z * b.rows[2]; };
  return {{row(a.rows[0]), row(a.rows[1]), row(a.rows[2])}};
}

inline Matrix symmetric_inverse(const Matrix& m) {
  const auto& [a, b, c] = m.rows;
  const double scale = 1 / dot(a, cross(b, c));
  return {{scale * cross(b, c), scale * cross(c, a), scale * cross(a, b)}};
}

}  // namespace ft
