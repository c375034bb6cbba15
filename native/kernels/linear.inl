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

// A symmetric positive definite matrix, of which only the lower triangle is used.
template <int N>
struct Symmetric {
  double at[N][N];

  template <int kPixels, int kRow = 0>
  void set_to_gram(const float (*basis)[kPixels]) {
    project<kRow + 1>(basis, basis[kRow], at[kRow]);
    if constexpr (kRow + 1 < N) set_to_gram<kPixels, kRow + 1>(basis);
  }

  // In place, to L D L' with the inverse of D on the diagonal. False if not positive definite.
  bool factorise() {
    double scaled[N];
#pragma GCC unroll 16
    for (int i = 0; i < N; ++i) {
#pragma GCC unroll 16
      for (int j = 0; j <= i; ++j) {
        double value = at[i][j];
        for (int k = 0; k < j; ++k) value -= scaled[k] * at[j][k];
        if (j == i && !(value > 1e-12)) return false;
        scaled[j] = value;
        at[i][j] = j < i ? value * at[j][j] : 1 / value;
      }
    }
    return true;
  }

  // In place, after factorise().
  void solve(double* b) const {
    for (int i = 0; i < N; ++i)
      for (int k = 0; k < i; ++k) b[i] -= at[i][k] * b[k];
    for (int i = N - 1; i >= 0; --i) {
      b[i] *= at[i][i];
      for (int k = i + 1; k < N; ++k) b[i] -= at[k][i] * b[k];
    }
  }
};
