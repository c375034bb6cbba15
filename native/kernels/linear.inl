// Small dense linear algebra for least-squares fits over one patch.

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
