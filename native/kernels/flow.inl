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

  Floats count{}, totals[3] = {};
  for (int c = 0; c < kSide; c += kLanes) {
    const Floats in_columns = within(ramp(narrowed(origin.x - kHalf + c)), 0, before.width - 1) *
                              within(ramp(narrowed(guess.x - kHalf + c)), 0, after.width - 1);
    for (int r = 0; r < kSide; ++r) {
      const double y0 = origin.y - kHalf + r, y1 = guess.y - kHalf + r;
      const bool in_row = y0 >= 0 && y0 <= before.height - 1 && y1 >= 0 && y1 <= after.height - 1;
      const Floats inside = in_row ? in_columns : Floats{};
      const float* at = wide + (r + 1) * kWide + c + 1;
      const Floats values[3] = {0.5f * (load(at + 1) - load(at - 1)),
                                0.5f * (load(at + kWide) - load(at - kWide)), load(at)};
      store(weight + r * kSide + c, inside);
      count += inside;
      for (int k = 0; k < 3; ++k) {
        store(basis[k] + r * kSide + c, values[k]);
        totals[k] += inside * values[k];
      }
    }
  }
  const float pixels = sum(count);
  if (pixels < kArea / 4) return 0;
  for (int k = 0; k < 3; ++k) {
    const float mean = sum(totals[k]) / pixels;
    for (int i = 0; i < kArea; i += kLanes)
      store(basis[k] + i, (load(basis[k] + i) - mean) * load(weight + i));
  }
  Symmetric<3> gram;
  set_to_gram(gram, basis);
  // Damping keeps the patch from sliding along an edge.
  const double damping = 0.005 * (gram.at[0][0] + gram.at[1][1]) + 0.05 * pixels;
  const Warp inverse =
      inverted({gram.at[0][0] + damping, gram.at[1][0], gram.at[1][0], gram.at[1][1] + damping});
  const double energy = gram.at[2][2] + kFlat;

  double correlation = 0;
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    sample_shifted(after, guess.x - kHalf, guess.y - kHalf, kSide, kSide, seen);
    const float level = seen[kArea / 2 + kSide / 2];
    Floats total{}, squares{}, products[3] = {};
    for (int i = 0; i < kArea; i += kLanes) {
      const Floats value = (load(seen + i) - level) * load(weight + i);
      total += value;
      squares += value * value;
      for (int k = 0; k < 3; ++k) products[k] += value * load(basis[k] + i);
    }
    const double spread = std::max(sum(squares) - sum(total) * sum(total) / pixels, 0.f) + kFlat;
    const double gain = std::sqrt(energy / spread);
    correlation = sum(products[2]) * gain / energy;
    const Point step = inverse * Point{gram.at[2][0] - gain * sum(products[0]),
                                       gram.at[2][1] - gain * sum(products[1])};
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
                      ? flow_level<kPatch / 2>(before[level], after[level], from, to, back, 0.1)
                      : flow_level<kPatch>(before[level], after[level], from, to, back, 0.03);
    // A coarse level that matched nothing would only mislead the next.
    if (level == bottom || correlation > 0.5f) guess = {to.x * scale, to.y * scale};
  }
  return {guess, correlation};
}
