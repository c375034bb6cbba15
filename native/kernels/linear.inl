// Small dense linear algebra for least-squares fits over one patch.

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

// The inner products of `target` with each of the first N images of `basis`.
template <int N, int kPixels>
inline void project(const float (*basis)[kPixels], const float* target, double* out) {
  Floats sums[N] = {};
  for (int i = 0; i < kPixels; i += kLanes) {
    const Floats value = load(target + i);
    for (int k = 0; k < N; ++k) sums[k] += value * load(basis[k] + i);
  }
  for (int k = 0; k < N; ++k) out[k] = sum(sums[k]);
}

template <int N, int kPixels, int kRow = 0>
inline void set_to_gram(Symmetric<N>& gram, const float (*basis)[kPixels]) {
  project<kRow + 1>(basis, basis[kRow], gram.at[kRow]);
  if constexpr (kRow + 1 < N) set_to_gram<N, kPixels, kRow + 1>(gram, basis);
}
