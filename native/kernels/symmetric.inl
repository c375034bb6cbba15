// A symmetric positive definite matrix, of which only the lower triangle is used.
template <int N>
struct Symmetric {
  double at[N][N];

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
    double x[N];  // in registers, and each sum ends with the term that is known last
#pragma GCC unroll 16
    for (int i = 0; i < N; ++i) {
      x[i] = b[i];
#pragma GCC unroll 16
      for (int k = 0; k < i; ++k) x[i] -= at[i][k] * x[k];
    }
#pragma GCC unroll 16
    for (int i = N - 1; i >= 0; --i) {
      x[i] *= at[i][i];
#pragma GCC unroll 16
      for (int k = N - 1; k > i; --k) x[i] -= at[k][i] * x[k];
    }
    for (int i = 0; i < N; ++i) b[i] = x[i];
  }
};
