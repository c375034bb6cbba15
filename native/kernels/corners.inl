// Shi-Tomasi corners, streamed through a few rows so that nothing image-sized is allocated.
// The score is the smaller eigenvalue of the mean outer product of Sobel gradients over 3 x 3
// pixels, in squared grey levels per pixel.

class CornerScores {
 public:
  explicit CornerScores(int width) : width_(width), rows_(std::size_t(width) * (3 + 9 + 3), 0.f) {}

  // Reads image rows y - 1 to y + 1. After the third call, scores(y - 1) is ready.
  void push(const std::uint8_t* row, int y) {
    gradient_products(row - width_, row, row + width_, line(0), line(1), line(2));
    for (int k = 0; k < 3; ++k) sum_of_three(line(k), line(3 + 3 * k + y % 3));
    smaller_eigenvalue(line(3), line(6), line(9), scores(y - 1));
  }

  float* scores(int y) { return line(12 + y % 3); }

 private:
  float* line(int index) { return rows_.data() + std::ptrdiff_t(index) * width_; }

  void gradient_products(const std::uint8_t* __restrict a, const std::uint8_t* __restrict b,
                         const std::uint8_t* __restrict c, float* __restrict xx,
                         float* __restrict xy, float* __restrict yy) const {
    for (int x = 1, end = width_ - 1; x < end; ++x) {
      const float gx =
          std::int16_t(a[x + 1] - a[x - 1] + 2 * (b[x + 1] - b[x - 1]) + c[x + 1] - c[x - 1]);
      const float gy = std::int16_t(c[x - 1] - a[x - 1] + 2 * (c[x] - a[x]) + c[x + 1] - a[x + 1]);
      xx[x] = gx * gx;
      xy[x] = gx * gy;
      yy[x] = gy * gy;
    }
  }

  void sum_of_three(const float* __restrict in, float* __restrict out) const {
    for (int x = 2, end = width_ - 2; x < end; ++x) out[x] = in[x - 1] + in[x] + in[x + 1];
  }

  void smaller_eigenvalue(const float* __restrict xx, const float* __restrict xy,
                          const float* __restrict yy, float* __restrict out) const {
    constexpr float kNorm = 0.5f / (9 * 64);
    for (int x = 0, w = width_; x < w; ++x) {
      const float a = xx[x] + xx[x + w] + xx[x + 2 * w], b = xy[x] + xy[x + w] + xy[x + 2 * w];
      const float c = yy[x] + yy[x + w] + yy[x + 2 * w];
      out[x] = kNorm * (a + c - std::sqrt((a - c) * (a - c) + 4 * b * b));
    }
  }

  const int width_;
  std::vector<float> rows_;
};

inline void flag_maxima(const float* __restrict a, const float* __restrict b,
                        const float* __restrict c, int width, float threshold,
                        std::uint8_t* __restrict flags) {
  for (int x = 3; x < width - 3; ++x)
    flags[x] = (b[x] > threshold) & (b[x] > a[x - 1]) & (b[x] > a[x]) & (b[x] > a[x + 1]) &
               (b[x] > b[x - 1]) & (b[x] >= b[x + 1]) & (b[x] >= c[x - 1]) & (b[x] >= c[x]) &
               (b[x] >= c[x + 1]);
}

// Every local maximum above `threshold` that is at least 3 pixels from the border.
void find_corners(const Image& image, float threshold, std::vector<Peak>& out) {
  CornerScores rows(image.width);
  std::vector<std::uint8_t> flags(image.width, 0);
  for (int y = 1; y < image.height - 1; ++y) {
    rows.push(image.data + std::ptrdiff_t(y) * image.width, y);
    if (y < 5) continue;
    const float* middle = rows.scores(y - 2);
    flag_maxima(rows.scores(y - 3), middle, rows.scores(y - 1), image.width, threshold,
                flags.data());
    const std::uint8_t *at = flags.data(), *end = at + image.width;
    while ((at = static_cast<const std::uint8_t*>(std::memchr(at, 1, end - at)))) {
      const std::ptrdiff_t x = at++ - flags.data();
      out.push_back({{double(x), double(y - 2)}, middle[x]});
    }
  }
}

// The pixel with the best score within 2 pixels of `rough`.
Point refine_corner(const Image& image, Point rough) {
  constexpr int kReach = 2, kSide = 2 * kReach + 5;
  const int x0 = int(bounded(rough.x + 0.5, 0, image.width - 1)) - kSide / 2;
  const int y0 = int(bounded(rough.y + 0.5, 0, image.height - 1)) - kSide / 2;
  std::uint8_t window[kSide * kSide];
  for (int r = 0; r < kSide; ++r)
    for (int c = 0; c < kSide; ++c)
      window[r * kSide + c] =
          image.data[std::ptrdiff_t(std::clamp(y0 + r, 0, image.height - 1)) * image.width +
                     std::clamp(x0 + c, 0, image.width - 1)];
  CornerScores rows(kSide);
  Peak best{{double(x0 + kSide / 2), double(y0 + kSide / 2)}, 0};
  for (int r = 1; r < kSide - 1; ++r) {
    rows.push(window + r * kSide, r);
    for (int c = 2; r >= 3 && c < kSide - 2; ++c)
      if (const float score = rows.scores(r - 1)[c]; score > best.score)
        best = {{double(x0 + c), double(y0 + r - 1)}, score};
  }
  return best.position;
}

// The eigenvalues of the mean outer product of gradients over the 7 x 7 pixels around a point,
// which count less towards the rim. Near a border, the window moves inside the image.
Structure corner_structure(const Image& image, Point centre) {
  constexpr int kSide = 7, kColumns = whole_vectors(kSide), kWide = 16;
  constexpr float kWeights[8] = {0.09f, 0.14f, 0.175f, 0.19f, 0.175f, 0.14f, 0.09f, 0};
  if (image.width < kWide || image.height < kSide + 2) return {0, 0};
  const int left = int(bounded(centre.x + 0.5 - kSide / 2, 1, image.width - kColumns - 1));
  const int top = int(bounded(centre.y + 0.5 - kSide / 2, 1, image.height - kSide - 1));
  Floats xx{}, xy{}, yy{};
  for (int r = 0; r < kSide; ++r)
    for (int c = 0; c < kColumns; c += kLanes) {
      const std::uint8_t* at = image.data + std::ptrdiff_t(top + r) * image.width + left + c;
      const Floats gx = load(at + 1) - load(at - 1);
      const Floats gy = load(at + image.width) - load(at - image.width);
      const Floats weight = 0.25f * kWeights[r] * load(kWeights + c);
      xx += weight * gx * gx;
      xy += weight * gx * gy;
      yy += weight * gy * gy;
    }
  const float a = sum(xx), b = sum(xy), c = sum(yy);
  const float root = std::sqrt((a - c) * (a - c) + 4 * b * b);
  return {(a + c - root) / 2, (a + c + root) / 2};
}
