// The epipolar geometry of most matches between two views: random samples of eight under a
// truncated loss, each best one refined by reweighted least squares.

class EpipolarFit {
 public:
  struct Match {
    Point from, to;
  };
  static constexpr int kSample = 8;

  EpipolarFit(std::vector<Match> matches, double tolerance) : matches_(std::move(matches)) {
    const double share = 1.0 / matches_.size();
    for (const Match& m : matches_) {
      mean_.from.x += m.from.x * share, mean_.from.y += m.from.y * share;
      mean_.to.x += m.to.x * share, mean_.to.y += m.to.y * share;
    }
    double spread = 0;
    for (const Match& m : matches_)
      spread += std::pow(m.from.x - mean_.from.x, 2) + std::pow(m.from.y - mean_.from.y, 2);
    unit_ = std::sqrt(spread * share / 2) + 1e-9;
    tolerance2_ = tolerance * tolerance / (unit_ * unit_);
    lanes_.resize((matches_.size() + kWidth - 1) / kWidth * kWidth * kColumns);
    for (std::size_t i = 0; i < matches_.size(); ++i) {
      const Match m = matches_[i] = normalised(matches_[i]);
      const double values[kColumns] = {m.from.x, m.from.y, m.to.x, m.to.y, 1};
      for (int k = 0; k < kColumns; ++k)
        lanes_[(i / kWidth * kColumns + k) * kWidth + i % kWidth] = values[k];
    }
  }

  void run() {
    consider(refined(least_direction(gram(nullptr, 0)), 8));
    std::uint64_t random = 1;
    for (int tried = 0; tried < samples_needed(); ++tried) {
      Symmetric<9> sampled{};
      for (int k = 0; k < kSample; ++k) {
        random = random * 48271 % 2147483647;  // Park and Miller's generator
        add(sampled, matches_[std::uint32_t(random) % std::uint32_t(matches_.size())]);
      }
      // Eight noisy matches fit the rest only loosely, so a sample need not beat the best as it is.
      const Bilinear rough = least_direction(sampled);
      if (const double loss = score(rough, 4).loss; loss < best_rough_) {
        best_rough_ = loss;
        consider(refined(rough, 2));
      }
    }
  }

  double distance(Match m) const {
    m = normalised(m);
    const auto found = misfit(best_, m.from.x, m.from.y, m.to.x, m.to.y);
    return unit_ * found.value / std::sqrt(found.slope2);
  }

 private:
  static constexpr int kMostSamples = 150, kFewestSamples = 3, kRefinements = 4;
  static constexpr double kFailure = 0.01;  // the accepted chance that every sample had an outlier
  static constexpr int kWidth = kLanes / 2, kColumns = 5;
  using Doubles = double __attribute__((vector_size(8 * kWidth)));

  // x2' F x1 = 0, row by row. F is not held to rank two: in a flat or distant scene that step costs
  // more accuracy than it brings, and without it the test only becomes a little more lenient.
  struct Bilinear {
    double at[9];
  };
  struct Block {
    Doubles x, y, u, v, present;
  };
  template <class T>
  struct Misfit {
    T value, slope2;
  };
  struct Score {
    double loss, inliers;
  };

  Match normalised(const Match& m) const {
    return {{(m.from.x - mean_.from.x) / unit_, (m.from.y - mean_.from.y) / unit_},
            {(m.to.x - mean_.to.x) / unit_, (m.to.y - mean_.to.y) / unit_}};
  }

  std::size_t blocks() const { return lanes_.size() / (kWidth * kColumns); }

  Block block(std::size_t index) const {
    Doubles columns[kColumns];
    for (int k = 0; k < kColumns; ++k)
      std::memcpy(columns + k, lanes_.data() + (index * kColumns + k) * kWidth, sizeof(Doubles));
    return {columns[0], columns[1], columns[2], columns[3], columns[4]};
  }

  static double total(Doubles values) {
    double result = 0;
    for (int k = 0; k < kWidth; ++k) result += values[k];
    return result;
  }

  template <class T>
  static Misfit<T> misfit(const Bilinear& matrix, T x, T y, T u, T v) {
    const double* f = matrix.at;
    const T a = f[0] * x + f[1] * y + f[2], b = f[3] * x + f[4] * y + f[5];
    const T c = f[0] * u + f[3] * v + f[6], d = f[1] * u + f[4] * v + f[7];
    return {a * u + b * v + f[6] * x + f[7] * y + f[8], a * a + b * b + c * c + d * d + 1e-12};
  }

  static void add(Symmetric<9>& gram, const Match& m) {
    const double terms[9] = {m.to.x * m.from.x, m.to.x * m.from.y, m.to.x,
                             m.to.y * m.from.x, m.to.y * m.from.y, m.to.y,
                             m.from.x,          m.from.y,          1};
#pragma GCC unroll 9
    for (int i = 0; i < 9; ++i)
      for (int j = 0; j <= i; ++j) gram.at[i][j] += terms[i] * terms[j];
  }

  Doubles weights(const Block& b, const Bilinear& f, double slack) const {
    const auto found = misfit(f, b.x, b.y, b.u, b.v);
    const Doubles scale2 = slack * slack * tolerance2_ * found.slope2;
    const Doubles widened = scale2 + found.value * found.value;
    return b.present * scale2 * scale2 / (widened * widened * (found.slope2 + 0.01));
  }

  // Of all matches, weighted by how they fit `f` if there is one.
  // Each entry is the sum of a product of two of u, v, 1 and two of x, y, 1: only 36 differ.
  Symmetric<9> gram(const Bilinear* f, double slack) const {
    Doubles sums[6][6] = {};
    for (std::size_t index = 0; index < blocks(); ++index) {
      const Block b = block(index);
      const Doubles w = f ? weights(b, *f, slack) : b.present, wu = w * b.u, wv = w * b.v;
      const Doubles later[6] = {wu * b.u, wu * b.v, wv * b.v, wu, wv, w};
      const Doubles earlier[6] = {b.x * b.x, b.x * b.y, b.y * b.y, b.x, b.y, b.present};
      for (int i = 0; i < 6; ++i)
        for (int j = 0; j < 6; ++j) sums[i][j] += later[i] * earlier[j];
    }
    constexpr int kPair[3][3] = {{0, 1, 3}, {1, 2, 4}, {3, 4, 5}};
    Symmetric<9> result;
#pragma GCC unroll 9
    for (int i = 0; i < 9; ++i)
      for (int j = 0; j <= i; ++j)
        result.at[i][j] = total(sums[kPair[i / 3][j / 3]][kPair[i % 3][j % 3]]);
    return result;
  }

  // The eigenvector of the least eigenvalue, by inverse iteration.
  static Bilinear least_direction(Symmetric<9> gram) {
    Bilinear f{{0.1, 0.3, 0.5, -0.2, 0.15, 0.7, -0.4, -0.6, 0.05}};
    const double ridge = 1e-11 * gram.at[8][8] + 1e-11;
    for (int i = 0; i < 9; ++i) gram.at[i][i] += ridge;
    if (!gram.factorise()) return f;
    // A double has the range for all of these before the result is scaled back.
    for (int iteration = 0; iteration < 6; ++iteration) gram.solve(f.at);
    double norm = 0;
    for (const double value : f.at) norm += value * value;
    const double scale = 1 / std::sqrt(norm);
    for (double& value : f.at) value *= scale;
    return f;
  }

  // The scale of the weights starts at `slack` tolerances, and closes in to one.
  Bilinear refined(Bilinear f, double slack) const {
    for (int pass = 0; pass < kRefinements; ++pass, slack = std::max(slack / 2, 1.0))
      f = least_direction(gram(&f, slack));
    return f;
  }

  Score score(const Bilinear& f, double slack2) const {
    Doubles loss{}, inliers{};
    for (std::size_t index = 0; index < blocks(); ++index) {
      const Block b = block(index);
      const auto found = misfit(f, b.x, b.y, b.u, b.v);
      const Doubles square = found.value * found.value, limit = found.slope2 * tolerance2_ * slack2;
      loss += b.present * square / (0.25 * limit + square);
      inliers += square < limit ? b.present : Doubles{};
    }
    return {total(loss), total(inliers)};
  }

  void consider(const Bilinear& f) {
    if (const Score found = score(f, 1); found.loss < best_score_.loss)
      best_ = f, best_score_ = found;
  }

  int samples_needed() const {
    const double clean = std::pow(best_score_.inliers / matches_.size(), kSample);
    const double needed = std::log(kFailure) / std::log1p(-bounded(clean, 1e-3, 0.999));
    return int(bounded(needed, kFewestSamples, kMostSamples));
  }

  std::vector<Match> matches_;
  std::vector<double> lanes_;  // the same, a `Block` after another
  Match mean_{};
  double unit_, tolerance2_, best_rough_ = INFINITY;
  Bilinear best_{};
  Score best_score_{INFINITY, 0};
};

void epipolar_distances(const Point* before, const Point* after, const bool* voters, int count,
                        double tolerance, int fewest, double* out) {
  std::fill_n(out, count, NAN);
  std::vector<EpipolarFit::Match> matches;
  matches.reserve(count);
  for (int i = 0; i < count; ++i)
    if (voters[i] && std::isfinite(before[i].x + before[i].y + after[i].x + after[i].y))
      matches.push_back({before[i], after[i]});
  if (int(matches.size()) < std::max(fewest, EpipolarFit::kSample)) return;
  EpipolarFit fit(std::move(matches), tolerance);
  fit.run();
  for (int i = 0; i < count; ++i) out[i] = fit.distance({before[i], after[i]});
}
