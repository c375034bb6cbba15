// Correlation surfaces and their peaks.

// Added to sums of squared deviations, so that a flat patch correlates with nothing.
constexpr float kFlat = 0.01f;

// Writes a patch's deviations from its mean, times their weights, and returns its variance.
inline float weigh_patch(const float* patch, const float* weights, int side, float* out,
                         float& mean) {
  float total = 0, variance = 0;
  for (int r = 0; r < side; ++r) {
    float row = 0;
    for (int c = 0; c < side; ++c) row += weights[c] * patch[r * side + c];
    total += weights[r] * row;
  }
  for (int r = 0; r < side; ++r) {
    float row = 0;
    for (int c = 0, i = r * side; c < side; ++c, ++i) {
      out[i] = weights[r] * weights[c] * (patch[i] - total);
      row += out[i] * (patch[i] - total);
    }
    variance += row;
  }
  mean = total;
  return variance;
}

// The products of a patch with a vector of places in each of `kRows` rows. The sums are
// independent, which hides their latency, and each pixel is loaded once for all of them.
template <int kRows>
inline void add_products(const float* pixels, int stride, const float* patch, int side,
                         Floats* __restrict sums) {
  for (int k = 0; k < side; ++k) {
    Floats rows[kRows];
    for (int r = 1; r < kRows; ++r) rows[r] = load(pixels + (r - 1) * stride + k);
#pragma GCC unroll 6
    for (int j = 0; j < side; ++j) {
      for (int r = 1; r < kRows; ++r) rows[r - 1] = rows[r];
      rows[kRows - 1] = load(pixels + (j + kRows - 1) * stride + k);
      for (int r = 0; r < kRows; ++r) sums[r] += patch[j * side + k] * rows[r];
    }
  }
}

// Zero-mean normalised cross-correlation of `patch` at every position inside `window`.
void correlate(const float* window, int window_size, const float* patch, int patch_size,
               float* surface) {
  const int size = window_size - patch_size + 1, area = patch_size * patch_size;
  const int columns = whole_vectors(size), stride = whole_vectors(columns + patch_size - 1);
  constexpr int kRows = 6;
  thread_local std::vector<float> scratch;
  scratch.assign(std::size_t(window_size + kRows) * (stride + 2 * columns) + area, 0.f);
  float* pixels = scratch.data();
  float* row_sums = pixels + (window_size + kRows) * stride;
  float* row_squares = row_sums + (window_size + kRows) * columns;
  float* centred = row_squares + (window_size + kRows) * columns;

  float mean = 0, energy = kFlat;
  for (int i = 0; i < area; ++i) mean += patch[i];
  mean /= area;
  for (int i = 0; i < area; ++i) centred[i] = patch[i] - mean;
  for (int i = 0; i < area; ++i) energy += centred[i] * centred[i];

  // Sums of squares keep more digits about a level that the window really has.
  const float level = window[window_size * window_size / 2];
  for (int r = 0; r < window_size; ++r) {
    for (int c = 0; c < window_size; ++c)
      pixels[r * stride + c] = window[r * window_size + c] - level;
    for (int c = 0; c < columns; c += kLanes) {
      Floats total{}, squares{};
      for (int k = 0; k < patch_size; ++k) {
        const Floats value = load(pixels + r * stride + c + k);
        total += value;
        squares += value * value;
      }
      store(row_sums + r * columns + c, total);
      store(row_squares + r * columns + c, squares);
    }
  }

  for (int top = 0; top < size; top += kRows) {
    for (int c = 0; c < columns; c += kLanes) {
      Floats products[kRows] = {}, total[kRows] = {}, squares[kRows] = {};
      add_products<kRows>(pixels + top * stride + c, stride, centred, patch_size, products);
      for (int j = 0; j < patch_size; ++j) {
        for (int r = 0; r < kRows; ++r) {
          total[r] += load(row_sums + (top + j + r) * columns + c);
          squares[r] += load(row_squares + (top + j + r) * columns + c);
        }
      }
      for (int r = 0; r < std::min(kRows, size - top); ++r) {
        // The term in `squares` covers the rounding error of the difference before it.
        const Floats spread = bounded(squares[r] - total[r] * total[r] / float(area), 0, 1e30f) +
                              (kFlat + 1e-6f * squares[r]);
        float scores[kLanes];
        store(scores, products[r] / square_root(spread * energy));
        std::copy_n(scores, std::min(kLanes, size - c), surface + (top + r) * size + c);
      }
    }
  }
}

// The sum of squared differences of `patch` at every position inside `window`.
void squared_differences(const float* window, int window_size, const float* patch, int patch_size,
                         float* surface) {
  const int size = window_size - patch_size + 1;
  thread_local std::vector<float> pixels;
  pixels.assign(window, window + window_size * window_size);
  pixels.resize(pixels.size() + kLanes);  // the last vector of the last row reads beyond it
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; x += kLanes) {
      Floats total{};
      for (int j = 0; j < patch_size; ++j) {
        Floats row{};
        for (int k = 0; k < patch_size; ++k) {
          const Floats difference =
              load(pixels.data() + (y + j) * window_size + x + k) - patch[j * patch_size + k];
          row += difference * difference;
        }
        total += row;
      }
      float sums[kLanes];
      store(sums, total);
      std::copy_n(sums, std::min(kLanes, size - x), surface + y * size + x);
    }
  }
}

// Where the parabola through three neighbouring values peaks, relative to the middle one.
inline double vertex(float before, float at, float after) {
  const float curvature = 2 * at - before - after;
  return curvature > 0 ? bounded(0.5 * (after - before) / curvature, -0.5, 0.5) : 0;
}

// The `count` highest local maxima, best first, as offsets from the surface's centre.
// Places left over have a score of minus infinity.
void strongest_peaks(const float* surface, int size, int count, Peak* out) {
  std::fill_n(out, count, Peak{{0, 0}, -INFINITY});
  const double half = (size - 1) / 2.0;
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x) {
      const float* at = surface + y * size + x;
      if (x % kLanes == 0 && x + kLanes <= size &&
          !sum(within(load(at), float(out[count - 1].score), INFINITY))) {
        x += kLanes - 1;
        continue;
      }
      if (!(*at > out[count - 1].score)) continue;
      if ((x > 0 && at[-1] >= *at) || (x < size - 1 && at[1] > *at)) continue;
      bool highest = true;
      for (int j = std::max(y - 1, 0); j <= std::min(y + 1, size - 1); ++j)
        for (int i = std::max(x - 1, 0); i <= std::min(x + 1, size - 1); ++i) {
          const float* other = surface + j * size + i;
          highest &= other < at ? *other < *at : *other <= *at;
        }
      if (!highest) continue;
      const double dx = x > 0 && x < size - 1 ? vertex(at[-1], *at, at[1]) : 0;
      const double dy = y > 0 && y < size - 1 ? vertex(at[-size], *at, at[size]) : 0;
      int place = count - 1;
      for (; place > 0 && out[place - 1].score < *at; --place) out[place] = out[place - 1];
      out[place] = {{x + dx - half, y + dy - half}, *at};
    }
  }
}
