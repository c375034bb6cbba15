// Products and inverses of 2 x 2 matrices.

inline Warp operator*(const Warp& a, const Warp& b) {
  return {a.xx * b.xx + a.xy * b.yx, a.xx * b.xy + a.xy * b.yy, a.yx * b.xx + a.yy * b.yx,
          a.yx * b.xy + a.yy * b.yy};
}

inline Point operator*(const Warp& a, Point p) {
  return {a.xx * p.x + a.xy * p.y, a.yx * p.x + a.yy * p.y};
}

inline Warp transposed(const Warp& a) { return {a.xx, a.yx, a.xy, a.yy}; }

inline Warp inverted(const Warp& a) {
  const double scale = 1 / (a.xx * a.yy - a.xy * a.yx);
  return {a.yy * scale, -a.xy * scale, -a.yx * scale, a.xx * scale};
}
