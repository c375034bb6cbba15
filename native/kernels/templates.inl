// The weighted squared difference between a template of several planes and every place of a window,
// after their means and, within limits, their contrasts have been made equal.

// Adds the weighted means of `values` and of their squares at every place, one axis after the
// other.
inline void weighted_moments(const float* values, int stride, int rows, int columns,
                             const float* weights, int side, float* scratch, float* means,
                             float* squares) {
  float *across = scratch, *across2 = scratch + (rows + side) * columns;
  for (int r = 0; r < rows + side - 1; ++r)
    for (int c = 0; c < columns; c += kLanes) {
      Floats total{}, total2{};
      for (int k = 0; k < side; ++k) {
        const Floats value = load(values + r * stride + c + k), part = weights[k] * value;
        total += part;
        total2 += part * value;
      }
      store(across + r * columns + c, total);
      store(across2 + r * columns + c, total2);
    }
  for (int i = 0; i < rows * columns; i += kLanes) {
    Floats total{}, total2{};
    for (int k = 0; k < side; ++k) {
      total += weights[k] * load(across + i + k * columns);
      total2 += weights[k] * load(across2 + i + k * columns);
    }
    store(means + i, total);
    store(squares + i, load(squares + i) + total2);
  }
}

void template_costs(const TemplateMatch& match, const float* window, const float* patch,
                    float* surface) {
  constexpr int kRows = 6;
  const int side = match.patch_size, wide = match.window_size, size = wide - side + 1;
  const int area = side * side, rows = (size + kRows - 1) / kRows * kRows;
  const int columns = whole_vectors(size), stride = columns + side, places = rows * columns;
  thread_local std::vector<float> scratch;
  scratch.assign(std::size_t(rows + side) * (stride + 2 * columns) + 4 * places + area, 0.f);
  float* pixels = scratch.data();
  float* moments = pixels + (rows + side) * stride;
  float* means = moments + 2 * (rows + side) * columns;
  float *spreads = means + places, *products = spreads + places, *shifts = products + places;
  float* centred = shifts + places;

  float own_spread = 0;
  for (int plane = 0; plane < match.planes; ++plane, window += wide * wide, patch += area) {
    float mean;
    own_spread += weigh_patch(patch, match.weights, side, centred, mean);
    for (int r = 0; r < wide; ++r)
      for (int c = 0; c < wide; ++c) pixels[r * stride + c] = window[r * wide + c] - mean;
    weighted_moments(pixels, stride, size, columns, match.weights, side, moments, means, spreads);
    const float price = plane ? match.tint_price : match.brightness_price;
    for (int i = 0; i < size * columns; i += kLanes) {
      const Floats shift2 = load(means + i) * load(means + i);
      store(spreads + i, load(spreads + i) - shift2);
      store(shifts + i, load(shifts + i) + price * shift2);
    }
    for (int top = 0; top < rows; top += kRows)
      for (int c = 0; c < columns; c += kLanes) {
        Floats sums[kRows] = {};
        add_products<kRows>(pixels + top * stride + c, stride, centred, side, sums);
        for (int r = 0; r < kRows; ++r) {
          float* at = products + (top + r) * columns + c;
          store(at, load(at) + sums[r]);
        }
      }
  }

  for (int r = 0; r < size; ++r)
    for (int c = 0; c < columns; c += kLanes) {
      const int i = r * columns + c;
      const Floats spread = bounded(load(spreads + i), 0, 1e30f);
      const Floats gain = bounded(square_root((own_spread + kFlat) / (spread + kFlat)),
                                  1 / match.most_gain, match.most_gain);
      float costs[kLanes];
      store(costs, bounded(own_spread / gain + gain * spread - 2 * load(products + i), 0, 1e30f) +
                       load(shifts + i));
      std::copy_n(costs, std::min(kLanes, size - c), surface + r * size + c);
    }
}
