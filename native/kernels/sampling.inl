// Bilinear sampling. Outside the image, the nearest border pixel stands in.

// An axis-aligned window whose first sample is at (left, top). `columns` is whole vectors.
inline void sample_shifted(const Image& image, double left, double top, int columns, int rows,
                           float* out) {
  left = bounded(left, -kMaxSample - 1, image.width);
  top = bounded(top, -kMaxSample - 1, image.height);
  const int x0 = int(std::floor(left)), y0 = int(std::floor(top));
  const float fx = float(left - x0), fy = float(top - y0);

  std::uint8_t padded[(kMaxSample + 1) * (kMaxSample + 1)];
  const std::uint8_t* source = padded;
  std::ptrdiff_t stride = columns + 1;
  if (x0 >= 0 && y0 >= 0 && x0 + columns < image.width && y0 + rows < image.height) {
    stride = image.width;
    source = image.data + y0 * stride + x0;
  } else {
    for (int r = 0; r <= rows; ++r) {
      const std::uint8_t* row =
          image.data + std::ptrdiff_t(std::clamp(y0 + r, 0, image.height - 1)) * image.width;
      for (int c = 0; c <= columns; ++c)
        padded[r * stride + c] = row[std::clamp(x0 + c, 0, image.width - 1)];
    }
  }
  for (int c = 0; c < columns; c += kLanes) {
    Floats above{};
    for (int r = 0; r <= rows; ++r) {
      const Floats near = load(source + r * stride + c);
      const Floats below = near + fx * (load(source + r * stride + c + 1) - near);
      if (r) store(out + (r - 1) * columns + c, above + fy * (below - above));
      above = below;
    }
  }
}

// The image at `count` points (whole vectors, at most kBatch).
constexpr int kBatch = 256;
inline void sample_points(const Image& image, const float* xs, const float* ys, int count,
                          float* out) {
  // Three passes, so that the scalar reads in the middle do not stall the vector code.
  alignas(32) std::int32_t words[kBatch];
  alignas(32) float fx[kBatch], fy[kBatch];
  for (int i = 0; i < count; i += kLanes) {
    const Floats x = bounded(load(xs + i), 0, image.width - 1);
    const Floats y = bounded(load(ys + i), 0, image.height - 1);
    const Ints column = __builtin_convertvector(bounded(x, 0, image.width - 2), Ints);
    const Ints row = __builtin_convertvector(bounded(y, 0, image.height - 2), Ints);
    const Ints index = row * image.width + column;
    std::memcpy(words + i, &index, sizeof index);
    store(fx + i, x - to_floats(column));
    store(fy + i, y - to_floats(row));
  }
  const std::uint8_t *upper = image.data, *lower = image.data + image.width;
#pragma GCC unroll 4
  for (int i = 0; i < count; ++i) {
    const std::uint8_t *a = upper + words[i], *b = lower + words[i];
    const std::uint32_t pair_a = a[0] | a[1] << 8, pair_b = b[0] | b[1] << 8;
    words[i] = std::int32_t(pair_a | pair_b << 16);
  }
  for (int i = 0; i < count; i += kLanes) {
    Ints word;
    std::memcpy(&word, words + i, sizeof word);
    const Floats a = to_floats(word & 255), b = to_floats(word >> 8 & 255);
    const Floats c = to_floats(word >> 16 & 255), d = to_floats(word >> 24 & 255);
    const Floats above = a + load(fx + i) * (b - a), below = c + load(fx + i) * (d - c);
    store(out + i, above + load(fy + i) * (below - above));
  }
}

// Far-off coordinates would overflow a float.
inline float narrowed(double value) { return float(bounded(value, -1e9, 1e9)); }

// Where `columns` samples of one row of a warped window fall.
inline void warp_row(Point origin, const Warp& warp, double left, double row, int columns,
                     float* xs, float* ys) {
  const Point first = warp * Point{left, row};
  const float x = narrowed(origin.x + first.x), y = narrowed(origin.y + first.y);
  const float step_x = narrowed(warp.xx), step_y = narrowed(warp.yx);
  for (int c = 0; c < columns; c += kLanes) {
    store(xs + c, x + step_x * ramp(c));
    store(ys + c, y + step_y * ramp(c));
  }
}

void sample(const Image& image, Point centre, const Warp& warp, int size, float* out) {
  const int columns = whole_vectors(size);
  const double half = (size - 1) / 2.0;
  if (warp.xx == 1 && warp.xy == 0 && warp.yx == 0 && warp.yy == 1) {
    constexpr int kStrip = 16;
    float strip[kStrip * kMaxSample];
    for (int top = 0; top < size; top += kStrip) {
      const int rows = std::min(kStrip, size - top);
      sample_shifted(image, centre.x - half, centre.y - half + top, columns, rows, strip);
      for (int r = 0; r < rows; ++r)
        std::copy_n(strip + r * columns, size, out + (top + r) * size);
    }
    return;
  }
  float xs[kBatch], ys[kBatch], values[kBatch];
  for (int top = 0; top < size; top += kBatch / columns) {
    const int rows = std::min(kBatch / columns, size - top);
    for (int r = 0; r < rows; ++r)
      warp_row(centre, warp, -half, top + r - half, columns, xs + r * columns, ys + r * columns);
    sample_points(image, xs, ys, rows * columns, values);
    for (int r = 0; r < rows; ++r) std::copy_n(values + r * columns, size, out + (top + r) * size);
  }
}
