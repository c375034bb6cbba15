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

// Each lane's 2 x 2 pixels, as the bytes of a word: the upper two, then the lower two.
inline Ints gather_squares(const Image& image, Ints column, Ints row) {
#if defined(FT_AVX2)
  // Points along a row of a window mostly lie within 16 x 3 pixels, from which a shuffle picks.
  const int left = std::min(column[0], column[7]), top = std::min(row[0], row[7]);
  const Ints across = column - left, down = row - top;
  const __m256i astray = __m256i((across | (across + 1)) & ~15) | __m256i(down & ~1);
  if (_mm256_testz_si256(astray, astray) && top + 2 < image.height && left + 16 <= image.width) {
    const __m256i picks = __m256i(across * 0x0101 + std::int32_t(0x80800100));
    Ints pairs[3];
    for (int r = 0; r < 3; ++r) {
      __m128i bytes;
      std::memcpy(&bytes, image.data + std::ptrdiff_t(top + r) * image.width + left, 16);
      pairs[r] = Ints(_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytes), picks));
    }
    return down == 0 ? pairs[0] | pairs[1] << 16 : pairs[1] | pairs[2] << 16;
  }
#endif
  const Ints index = row * image.width + column;
  Ints words{};
  for (int k = 0; k < kLanes; ++k) {
    const std::uint8_t *a = image.data + index[k], *b = a + image.width;
    const std::uint32_t upper = a[0] | a[1] << 8, lower = b[0] | b[1] << 8;
    words[k] = std::int32_t(upper | lower << 16);
  }
  return words;
}

// The image at `count` points, which are whole vectors.
constexpr int kBatch = 256;  // as many as callers keep on the stack
inline void sample_points(const Image& image, const float* xs, const float* ys, int count,
                          float* out) {
  const Image own = image;  // or each store to `out` would make the compiler read it again
  const float right = own.width - 1, bottom = own.height - 1;
  for (int i = 0; i < count; i += kLanes) {
    const Floats x = bounded(load(xs + i), 0, right), y = bounded(load(ys + i), 0, bottom);
    const Ints column = __builtin_convertvector(x < right - 1 ? x : splat(right - 1), Ints);
    const Ints row = __builtin_convertvector(y < bottom - 1 ? y : splat(bottom - 1), Ints);
    const Floats fx = x - to_floats(column), fy = y - to_floats(row);
    const Ints word = gather_squares(own, column, row);
    const Floats a = to_floats(word & 255), b = to_floats(word >> 8 & 255);
    const Floats c = to_floats(word >> 16 & 255), d = to_floats(word >> 24 & 255);
    const Floats above = a + fx * (b - a), below = c + fx * (d - c);
    store(out + i, above + fy * (below - above));
  }
}

// `rows` samples straight down from each of a vector's points, which share their interpolation.
// False, with nothing written, if any would leave the image.
inline bool sample_downwards(const Image& image, Floats x, Floats y, int rows, float* out,
                             int stride) {
  const Image own = image;
  if (sum(within(x, 0, own.width - 2) * within(y, 0, own.height - rows - 3)) < kLanes) return false;
  const Ints column = __builtin_convertvector(x, Ints), row = __builtin_convertvector(y, Ints);
  const Floats fx = x - to_floats(column), fy = y - to_floats(row);
  Floats above{};
  for (int r = 0; r <= rows; r += 2) {
    const Ints word = gather_squares(own, column, row + r);
    const Floats a = to_floats(word & 255), b = to_floats(word >> 8 & 255);
    const Floats c = to_floats(word >> 16 & 255), d = to_floats(word >> 24 & 255);
    const Floats middle = a + fx * (b - a), below = c + fx * (d - c);
    if (r) store(out + (r - 1) * stride, above + fy * (middle - above));
    if (r < rows) store(out + r * stride, middle + fy * (below - middle));
    above = below;
  }
  return true;
}

// Far-off coordinates would overflow a float.
inline float narrowed(double value) { return float(bounded(value, -1e9, 1e9)); }

// Where the samples of a warped window fall, whose first is at the offset `corner`.
inline void warp_rows(Point origin, const Warp& warp, Point corner, int columns, int rows,
                      float* xs, float* ys) {
  const Point first = warp * corner;
  const float x = narrowed(origin.x + first.x), y = narrowed(origin.y + first.y);
  const float xx = narrowed(warp.xx), xy = narrowed(warp.xy);
  const float yx = narrowed(warp.yx), yy = narrowed(warp.yy);
  for (int r = 0; r < rows; ++r)
    for (int c = 0; c < columns; c += kLanes) {
      store(xs + r * columns + c, x + (xy * r + xx * ramp(c)));
      store(ys + r * columns + c, y + (yy * r + yx * ramp(c)));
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
      for (int r = 0; r < rows; ++r) std::copy_n(strip + r * columns, size, out + (top + r) * size);
    }
    return;
  }
  float xs[kBatch], ys[kBatch], values[kBatch];
  for (int top = 0; top < size; top += kBatch / columns) {
    const int rows = std::min(kBatch / columns, size - top);
    warp_rows(centre, warp, {-half, top - half}, columns, rows, xs, ys);
    sample_points(image, xs, ys, rows * columns, values);
    for (int r = 0; r < rows; ++r) std::copy_n(values + r * columns, size, out + (top + r) * size);
  }
}

void store_patch(const Image& image, int left, int top, float blur, std::uint8_t* out) {
  constexpr int kWide = whole_vectors(kStored + 2);
  alignas(32) float window[(kStored + 2) * kWide], blurred[kStored * kStored];
  sample_shifted(image, left - 1, top - 1, kWide, kStored + 2, window);
  for (int c = 0; c < kStored; c += kLanes) {
    Floats above{}, middle{};
    for (int r = 0; r < kStored + 2; ++r) {
      const float* at = window + r * kWide + c;
      const Floats below = (1 - 2 * blur) * load(at + 1) + blur * (load(at) + load(at + 2));
      if (r >= 2)
        store(blurred + (r - 2) * kStored + c,
              bounded((1 - 2 * blur) * middle + blur * (above + below) + 0.5f, 0, 255));
      above = middle, middle = below;
    }
  }
  for (int i = 0; i < kStored * kStored; ++i) out[i] = std::uint8_t(int(blurred[i]));
}
