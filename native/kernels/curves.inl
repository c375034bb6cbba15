// The search for a patch along a curve, as along an epipolar line through a lens.

constexpr std::size_t kLongestCurve = 4096;
// Added to variances, in squared grey levels, so that a flat patch correlates with nothing.
constexpr float kCurveNoise = 0.5f;

// Appends points a pixel apart along the nodes, and where each lies among them. NaN ends a curve.
inline void walk(const Point* nodes, int count, std::vector<Point>& points,
                 std::vector<double>& places) {
  double ahead = 0;
  for (int k = 0; k + 1 < count; ++k) {
    const Point step{nodes[k + 1].x - nodes[k].x, nodes[k + 1].y - nodes[k].y};
    const double length = std::sqrt(step.x * step.x + step.y * step.y);
    if (!(length < 1e6)) return;
    const double unit = 1 / length;
    const int first = int(points.size());
    const int added = int(bounded(std::ceil(length - ahead), 0, double(kLongestCurve) - first));
    points.resize(first + added), places.resize(first + added);
    for (int i = 0; i < added; ++i) {
      const double share = (ahead + i) * unit;
      points[first + i] = {nodes[k].x + share * step.x, nodes[k].y + share * step.y};
      places[first + i] = k + share;
    }
    ahead += added;
    ahead -= length;
  }
}

// Weighted zero-mean normalised correlation. The patch's rows run along the curve and its columns
// along `across`; (0, 1) is quickest. `weights` hold for either of its axes and sum to 1.
CurvePeak search_curve(const Image& image, const Point* nodes, int count, Point across,
                       const float* patch, const float* weights, int side) {
  thread_local std::vector<Point> points;
  thread_local std::vector<double> places;
  points.clear();
  places.clear();
  walk(nodes, count, points, places);
  const auto in_image = [&](Point p) { return image.contains(p); };
  const int first = int(std::find_if(points.begin(), points.end(), in_image) - points.begin());
  const int length =
      int(std::find_if_not(points.begin() + first, points.end(), in_image) - points.begin()) -
      first;
  if (length < 3) return {0, -1, -1};

  const int half = side / 2, columns = whole_vectors(length);
  const int stride = whole_vectors(columns + side - 1);
  thread_local std::vector<float> scratch;
  // Vectors that are computed together: independent sums hide the latency. Those beyond the end
  // read on into the scratch, and are not used.
  constexpr int kBlock = 5;
  scratch.resize(std::size_t(side + 4) * stride + columns + side * side + kBlock * kLanes);
  float *strip = scratch.data(), *xs = strip + side * stride, *ys = xs + stride;
  float *means = ys + stride, *squares = means + stride;
  float *scores = squares + stride, *centred = scores + columns;
  for (int c = 0; c < stride; ++c) {
    // Beyond its ends the curve goes straight on.
    const int at = std::clamp(c - half, 0, length - 2), beyond = c - half - at;
    const Point from = points[first + at], to = points[first + at + 1];
    xs[c] = float(from.x + beyond * (to.x - from.x));
    ys[c] = float(from.y + beyond * (to.y - from.y));
  }
  const bool upright = across.x == 0 && across.y == 1;
  for (int c = 0; c < stride; c += kLanes) {
    const Floats x = load(xs + c), y = load(ys + c);
    if (upright && sample_downwards(image, x, y - float(half), side, strip + c, stride)) continue;
    for (int r = 0; r < side; ++r) {
      alignas(32) float row_x[kLanes], row_y[kLanes];
      store(row_x, x + narrowed((r - half) * across.x));
      store(row_y, y + narrowed((r - half) * across.y));
      sample_points(image, row_x, row_y, kLanes, strip + r * stride + c);
    }
  }

  float mean;
  const float energy = kCurveNoise + weigh_patch(patch, weights, side, centred, mean);
  for (int c = 0; c < stride; c += kLanes) {
    Floats total{}, square{};
    for (int r = 0; r < side; ++r) {
      const Floats value = load(strip + r * stride + c) - mean;
      store(strip + r * stride + c, value);
      total += weights[r] * value;
      square += weights[r] * value * value;
    }
    store(means + c, total);
    store(squares + c, square);
  }
  for (int c = 0; c < columns; c += kBlock * kLanes) {
    Floats products[kBlock] = {};
    for (int r = 0; r < side; ++r)
      for (int k = 0; k < side; ++k)
        for (int b = 0; b < kBlock; ++b)
          products[b] += centred[r * side + k] * load(strip + r * stride + c + b * kLanes + k);
    for (int b = 0, at = c; b < kBlock && at < columns; ++b, at += kLanes) {
      Floats total{}, square{};
      for (int k = 0; k < side; ++k) {
        total += weights[k] * load(means + at + k);
        square += weights[k] * load(squares + at + k);
      }
      const Floats spread = bounded(square - total * total, 0, 1e30f) + kCurveNoise;
      store(scores + at, products[b] / square_root(spread * energy));
    }
  }

  int best = 0;
  for (int i = 1; i < length; ++i)
    if (__builtin_expect(scores[i] > scores[best], 0)) best = i;
  // A shoulder far down the best peak's own side is as much a rival as another peak.
  float second = -1;
  for (int i = 0; i < length; ++i) {
    if (!(scores[i] > second) || i == best) continue;
    const bool peak =
        (i == 0 || scores[i] >= scores[i - 1]) && (i == length - 1 || scores[i] > scores[i + 1]);
    if (peak || std::abs(i - best) > half) second = scores[i];
  }
  const double* place = places.data() + first + best;
  if (best == 0 || best == length - 1) return {*place, scores[best], second};
  const double shift = vertex(scores[best - 1], scores[best], scores[best + 1]);
  return {*place + shift * (place[1] - place[-1]) / 2, scores[best], second};
}
