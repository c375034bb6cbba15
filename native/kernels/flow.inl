// Coarse-to-fine translation of one patch between two images, blind to gain and bias.

// Moves `guess` within one level and returns the correlation there. `back` takes offsets in the
// later image to offsets in the earlier one.
template <int kSide>
inline float flow_level(const Image& before, const Image& after, Point origin, Point& guess,
                        const Warp& back, double tolerance) {
  constexpr int kArea = kSide * kSide, kWide = whole_vectors(kSide + 2), kIterations = 8;
  constexpr double kHalf = (kSide - 1) / 2.0, kLongestStep = 1.5;
  alignas(32) float wide[kWide * (kSide + 2)], seen[kArea], weight[kArea], basis[3][kArea];
  if (back.xx == 1 && back.xy == 0 && back.yx == 0 && back.yy == 1) {
    sample_shifted(before, origin.x - kHalf - 1, origin.y - kHalf - 1, kWide, kSide + 2, wide);
  } else {
    constexpr int kRows = kSide / 2 + 1;  // half of them fit one batch
    for (int r = 0; r < kSide + 2; r += kRows) {
      alignas(32) float xs[kRows * kWide], ys[kRows * kWide];
      warp_rows(origin, back, {-kHalf - 1, r - kHalf - 1}, kWide, kRows, xs, ys);
      sample_points(before, xs, ys, kRows * kWide, wide + r * kWide);
    }
  }

  const double top = -(std::min(origin.y, guess.y) - kHalf);
  const double bottom = std::min(before.height - origin.y, after.height - guess.y) - 1 + kHalf;
  const int first_row = int(std::ceil(bounded(top, 0, kSide)));
  const int last_row = int(std::floor(bounded(bottom, -1, kSide)));
  // The basis keeps its means, which are taken out of the sums; `level` keeps those sums small.
  const float level = wide[(kSide / 2 + 1) * kWide + kSide / 2 + 1];
  Floats count{}, totals[3] = {}, moments[3][3] = {};
  for (int c = 0; c < kSide; c += kLanes) {
    const Floats in_columns = within(ramp(narrowed(origin.x - kHalf + c)), 0, before.width - 1) *
                              within(ramp(narrowed(guess.x - kHalf + c)), 0, after.width - 1);
    for (int r = 0; r < kSide; ++r) {
      const Floats inside = r >= first_row && r <= last_row ? in_columns : Floats{};
      const Floats half = 0.5f * inside;
      const float* at = wide + (r + 1) * kWide + c + 1;
      const Floats values[3] = {half * (load(at + 1) - load(at - 1)),
                                half * (load(at + kWide) - load(at - kWide)),
                                inside * (load(at) - level)};
      store(weight + r * kSide + c, inside);
      count += inside;
#pragma GCC unroll 3
      for (int k = 0; k < 3; ++k) {
        store(basis[k] + r * kSide + c, values[k]);
        totals[k] += values[k];
        for (int j = 0; j <= k; ++j) moments[k][j] += values[k] * values[j];
      }
    }
  }
  const float pixels = sum(count);
  if (pixels < kArea / 4) return 0;
  double means[3], gram[3][3];
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    means[k] = sum(totals[k]) / pixels;
    for (int j = 0; j <= k; ++j) gram[k][j] = sum(moments[k][j]) - pixels * means[k] * means[j];
  }
  // Damping keeps the patch from sliding along an edge.
  const double damping = 0.005 * (gram[0][0] + gram[1][1]) + 0.05 * pixels;
  const Warp inverse =
      inverted({gram[0][0] + damping, gram[1][0], gram[1][0], gram[1][1] + damping});
  const double energy = std::max(gram[2][2], 0.0) + kFlat;

  double correlation = 0;
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    sample_shifted(after, guess.x - kHalf, guess.y - kHalf, kSide, kSide, seen);
    const float middle = seen[kArea / 2 + kSide / 2];
    Floats totals{}, squares{}, sums[3] = {};
    for (int i = 0; i < kArea; i += kLanes) {
      const Floats value = (load(seen + i) - middle) * load(weight + i);
      totals += value;
      squares += value * value;
      for (int k = 0; k < 3; ++k) sums[k] += value * load(basis[k] + i);
    }
    const float total = sum(totals);
    double products[3];
    for (int k = 0; k < 3; ++k) products[k] = sum(sums[k]) - means[k] * total;
    const double spread = std::max(sum(squares) - total * total / pixels, 0.f) + kFlat;
    const double gain = std::sqrt(energy / spread);
    correlation = products[2] * gain / energy;
    const Point step =
        inverse * Point{gram[2][0] - gain * products[0], gram[2][1] - gain * products[1]};
    guess.x += bounded(step.x, -kLongestStep, kLongestStep);
    guess.y += bounded(step.y, -kLongestStep, kLongestStep);
    if (step.x * step.x + step.y * step.y < tolerance * tolerance) break;
  }
  return float(correlation);
}

// Coarse levels use a half-size patch: it is cheaper, and less often spans two motions.
Peak flow(const Pyramid& before, const Pyramid& after, Point origin, Point guess, const Warp& back,
          int top, int bottom) {
  float correlation = 0;
  for (int level = std::max(top, bottom); level >= bottom; --level) {
    const double scale = 1 << level;
    const Point from{origin.x / scale, origin.y / scale};
    Point to{guess.x / scale, guess.y / scale};
    correlation = level > bottom
                      ? flow_level<kPatch / 2>(before[level], after[level], from, to, back, 0.2)
                      : flow_level<kPatch>(before[level], after[level], from, to, back, 0.03);
    // A coarse level that matched nothing would only mislead the next.
    if (level == bottom || correlation > 0.5f) guess = {to.x * scale, to.y * scale};
  }
  return {guess, correlation};
}
