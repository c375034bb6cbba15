#include "epipolar_fit.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace ft {
namespace {

#include "kernels/symmetric.inl"

constexpr int kSample = 8, kMostSamples = 150, kFewestSamples = 6, kRefinements = 4;
constexpr double kFailure = 0.01;  // the accepted chance that no sample was free of outliers

struct Match {
  Point from, to;
};

class EpipolarFit {
 public:
  EpipolarFit(std::vector<Match> matches, double tolerance) : matches_(std::move(matches)) {
    for (const Match& m : matches_) {
      mean_.from.x += m.from.x * share(), mean_.from.y += m.from.y * share();
      mean_.to.x += m.to.x * share(), mean_.to.y += m.to.y * share();
    }
    double spread = 0;
    for (const Match& m : matches_)
      spread += std::pow(m.from.x - mean_.from.x, 2) + std::pow(m.from.y - mean_.from.y, 2);
    unit_ = std::sqrt(spread * share() / 2) + 1e-9;
    for (Match& m : matches_) m = normalised(m);
    tolerance2_ = tolerance * tolerance / (unit_ * unit_);
  }

  void run() {
    Symmetric<9> all{};
    for (const Match& m : matches_) add(all, m, 1);
    consider(refined(least_direction(all), 8));
    std::minstd_rand random;
    for (int tried = 0; tried < samples_needed(); ++tried) {
      Symmetric<9> gram{};
      for (int k = 0; k < kSample; ++k) add(gram, matches_[random() % matches_.size()], 1);
      // Eight noisy matches fit the rest only loosely, so a sample need not beat the best as it is.
      const Bilinear rough = least_direction(gram);
      if (const double loss = score(rough, 4).loss; loss < best_rough_) {
        best_rough_ = loss;
        consider(refined(rough, 2));
      }
    }
  }

  double distance(const Match& m) const {
    const Misfit found = misfit(best_, normalised(m));
    return unit_ * found.value / std::sqrt(found.slope2);
  }

 private:
  struct Misfit {
    double value, slope2;
  };
  struct Score {
    double loss;
    int inliers;
  };

  double share() const { return 1.0 / matches_.size(); }

  Match normalised(const Match& m) const {
    return {{(m.from.x - mean_.from.x) / unit_, (m.from.y - mean_.from.y) / unit_},
            {(m.to.x - mean_.to.x) / unit_, (m.to.y - mean_.to.y) / unit_}};
  }

  static Misfit misfit(const Bilinear& matrix, const Match& m) {
    const double* f = matrix.at;
    const double a = f[0] * m.from.x + f[1] * m.from.y + f[2];
    const double b = f[3] * m.from.x + f[4] * m.from.y + f[5];
    const double c = f[0] * m.to.x + f[3] * m.to.y + f[6];
    const double d = f[1] * m.to.x + f[4] * m.to.y + f[7];
    return {a * m.to.x + b * m.to.y + f[6] * m.from.x + f[7] * m.from.y + f[8],
            a * a + b * b + c * c + d * d + 1e-12};
  }

  static void add(Symmetric<9>& gram, const Match& m, double weight) {
    const double terms[9] = {m.to.x * m.from.x, m.to.x * m.from.y, m.to.x,
                             m.to.y * m.from.x, m.to.y * m.from.y, m.to.y,
                             m.from.x,          m.from.y,          1};
#pragma GCC unroll 9
    for (int i = 0; i < 9; ++i)
      for (int j = 0; j <= i; ++j) gram.at[i][j] += weight * terms[i] * terms[j];
  }

  // The eigenvector of the least eigenvalue, by inverse iteration.
  static Bilinear least_direction(Symmetric<9> gram) {
    Bilinear f{{0.1, 0.3, 0.5, -0.2, 0.15, 0.7, -0.4, -0.6, 0.05}};
    const double ridge = 1e-11 * gram.at[8][8] + 1e-11;
    for (int i = 0; i < 9; ++i) gram.at[i][i] += ridge;
    if (!gram.factorise()) return f;
    for (int iteration = 0; iteration < 6; ++iteration) {
      gram.solve(f.at);
      double norm = 0;
      for (const double value : f.at) norm += value * value;
      for (double& value : f.at) value /= std::sqrt(norm);
    }
    return f;
  }

  // The scale of the weights starts at `slack` tolerances, and closes in to one.
  Bilinear refined(Bilinear f, double slack) const {
    for (int pass = 0; pass < kRefinements; ++pass, slack = std::max(slack / 2, 1.0)) {
      Symmetric<9> gram{};
      for (const Match& m : matches_) {
        const Misfit found = misfit(f, m);
        const double scale2 = slack * slack * tolerance2_ * found.slope2;
        const double softness = scale2 / (scale2 + found.value * found.value);
        add(gram, m, softness * softness / (found.slope2 + 0.01));
      }
      f = least_direction(gram);
    }
    return f;
  }

  Score score(const Bilinear& f, double slack2) const {
    Score total{0, 0};
    for (const Match& m : matches_) {
      const Misfit found = misfit(f, m);
      const double share = found.value * found.value / (found.slope2 * tolerance2_ * slack2);
      total.loss += share / (0.25 + share);
      total.inliers += share < 1;
    }
    return total;
  }

  void consider(const Bilinear& f) {
    if (const Score found = score(f, 1); found.loss < best_score_.loss)
      best_ = f, best_score_ = found;
  }

  int samples_needed() const {
    const double clean = std::pow(double(best_score_.inliers) / matches_.size(), kSample);
    const double needed = std::log(kFailure) / std::log1p(-std::clamp(clean, 1e-3, 0.999));
    return int(std::clamp<double>(needed, kFewestSamples, kMostSamples));
  }

  std::vector<Match> matches_;
  Match mean_{};
  double unit_, tolerance2_, best_rough_ = INFINITY;
  Bilinear best_{};
  Score best_score_{INFINITY, 0};
};

}  // namespace

void epipolar_distances(const Point* before, const Point* after, const bool* voters, int count,
                        double tolerance, int fewest, double* out) {
  std::fill_n(out, count, NAN);
  std::vector<Match> matches;
  for (int i = 0; i < count; ++i)
    if (voters[i] && std::isfinite(before[i].x + before[i].y + after[i].x + after[i].y))
      matches.push_back({before[i], after[i]});
  if (int(matches.size()) < std::max(fewest, kSample)) return;
  EpipolarFit fit(std::move(matches), tolerance);
  fit.run();
  for (int i = 0; i < count; ++i) out[i] = fit.distance({before[i], after[i]});
}

}  // namespace ft
