// The two chroma planes of a BGR image at half its size, in one pass over it.

// Of each column of two rows, by how much its red and its blue exceed its green.
inline void colour_differences(const std::uint8_t* __restrict upper,
                               const std::uint8_t* __restrict lower, int width,
                               std::int16_t* __restrict reds, std::int16_t* __restrict blues) {
  for (int x = 0; x < width; ++x, upper += 3, lower += 3) {
    const std::int16_t green = upper[1] + lower[1];
    blues[x] = upper[0] + lower[0] - green;
    reds[x] = upper[2] + lower[2] - green;
  }
}

// A sum of four differences times a weight in 1 / 32768, as sixteenths. It all fits 16 bits.
inline std::int16_t sixteenths(std::int16_t sum, std::int16_t weight) {
  return std::int16_t(std::int16_t(32 * sum) * weight >> 16);
}

inline std::uint8_t about_grey(std::int16_t first, std::int16_t second) {
  // Each term was rounded down, which the 9 makes up for.
  const std::int16_t value = std::int16_t(first + second + 128 * 16 + 9) >> 4;
  return std::uint8_t(std::min<std::int16_t>(std::max<std::int16_t>(value, 0), 255));
}

inline void weigh_pairs(const std::int16_t* __restrict reds, const std::int16_t* __restrict blues,
                        int count, const std::int16_t* __restrict weights,
                        std::uint8_t* __restrict red_out, std::uint8_t* __restrict blue_out) {
  for (int x = 0; x < count; ++x) {
    const std::int16_t red = reds[2 * x] + reds[2 * x + 1], blue = blues[2 * x] + blues[2 * x + 1];
    red_out[x] = about_grey(sixteenths(red, weights[0]), sixteenths(blue, weights[1]));
    blue_out[x] = about_grey(sixteenths(red, weights[2]), sixteenths(blue, weights[3]));
  }
}

// Cr and Cb as in ITU-R BT.601, times `gain`. An odd last row or column counts twice.
void halved_tints(const Image& bgr, float gain, std::uint8_t* red_out, std::uint8_t* blue_out) {
  const int half = (bgr.width + 1) / 2;
  constexpr float kMatrix[4] = {0.713f * 0.701f, 0.713f * -0.114f, 0.564f * -0.299f,
                                0.564f * 0.886f};
  std::int16_t weights[4];
  for (int k = 0; k < 4; ++k) weights[k] = std::int16_t(std::lround(kMatrix[k] * gain * 32768 / 4));
  std::vector<std::int16_t> reds(bgr.width + 1), blues(bgr.width + 1);
  for (int y = 0; y < bgr.height; y += 2, red_out += half, blue_out += half) {
    const std::uint8_t* upper = bgr.data + std::ptrdiff_t(3) * y * bgr.width;
    const std::uint8_t* lower = y + 1 < bgr.height ? upper + 3 * bgr.width : upper;
    colour_differences(upper, lower, bgr.width, reds.data(), blues.data());
    reds.back() = reds[bgr.width - 1], blues.back() = blues[bgr.width - 1];
    weigh_pairs(reds.data(), blues.data(), half, weights, red_out, blue_out);
  }
}
