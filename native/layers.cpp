#include "layers.hpp"

#include <array>
#include <random>

#include "median.hpp"

namespace ft {
namespace {

#include "kernels/symmetric.inl"

constexpr int kMostSamples = 120;
constexpr double kFailure = 1e-4;  // the accepted chance that no sample was from the largest group
constexpr double kConsensusSlack = 1.5;  // tolerances; a similarity fits less well than the field

using Terms = std::array<double, kTerms>;

// A quadratic field of 2-vectors, which matches a homography closely over one frame.
struct Field {
  Point coefficients[kTerms];

  Point at(const Terms& terms) const {
    Point value{0, 0};
    for (int i = 0; i < kTerms; ++i) value = value + terms[i] * coefficients[i];
    return value;
  }
};

struct Layer {
  Field steps, changes;
  double variance;
};

// The largest group of `rows` that moves by one similarity, by RANSAC. A full affine map could
// stretch to cover two narrow strips that move differently.
std::vector<int> similar_consensus(const LayerProblem& problem, const std::vector<int>& rows) {
  const double limit = kConsensusSlack * problem.tolerance;
  const Point *points = problem.points, *steps = problem.steps;
  std::vector<int> best, members;
  std::minstd_rand random;
  for (int tried = 0, needed = kMostSamples; tried < needed && rows.size() > 1; ++tried) {
    const std::size_t drawn = random() % rows.size();
    const int a = rows[drawn], b = rows[(drawn + 1 + random() % (rows.size() - 1)) % rows.size()];
    const Point span{points[b].x - points[a].x, points[b].y - points[a].y};
    const Point gain{steps[b].x - steps[a].x, steps[b].y - steps[a].y};
    const double scale = 1 / (span.x * span.x + span.y * span.y + 1e-9);
    const double grow = (gain.x * span.x + gain.y * span.y) * scale;
    const double turn = (gain.y * span.x - gain.x * span.y) * scale;
    members.resize(rows.size());
    std::size_t found = 0;
    for (const int k : rows) {
      const double x = points[k].x - points[a].x, y = points[k].y - points[a].y;
      const double dx = steps[k].x - steps[a].x - (grow * x - turn * y);
      const double dy = steps[k].y - steps[a].y - (turn * x + grow * y);
      members[found] = k;
      found += dx * dx + dy * dy <= limit * limit;
    }
    if (found <= best.size()) continue;
    members.resize(found);
    best.swap(members);
    const double share = double(found) / rows.size();
    needed = int(std::min<double>(
        needed, std::ceil(std::log(kFailure) / std::log1p(-std::min(share * share, 0.999)))));
  }
  return best;
}

class LayerFitter {
 public:
  explicit LayerFitter(const LayerProblem& problem)
      : problem_(problem), radius_(std::max(problem.size.x, problem.size.y) / 2) {
    for (int k = 0; k < problem.count; ++k) {
      const auto [x, y] = (problem.points[k] - problem.size / 2) / radius_;
      terms_.push_back({1, x, y, x * x, y * y, x * y});
      innovations_.push_back(problem.steps[k] - problem.expected[k]);
      if (problem.weights[k] > 0) free_.push_back(k);
    }
  }

  // Takes the largest layer out of the free points. False if there is none.
  bool take_layer(Layer& layer) {
    if (int(free_.size()) < problem_.min_inliers) return false;
    const Point* steps = problem_.steps;
    std::vector<int> inliers = similar_consensus(problem_, free_);
    for (int round = 0; round < 2; ++round) {
      layer.steps = fitted(inliers, steps);
      inliers = within(free_, layer.steps, steps, 0, problem_.tolerance);
    }
    if (int(inliers.size()) < problem_.min_inliers) return false;
    layer.variance = 0;
    for (const int k : inliers)
      layer.variance += squared_length(steps[k] - layer.steps.at(terms_[k])) / (2 * inliers.size());
    // A layer whose points have no known past is taken to move steadily.
    std::vector<int> known;
    for (const int k : inliers)
      if (problem_.has_past[k]) known.push_back(k);
    const bool has_past = 2 * int(known.size()) >= problem_.min_inliers;
    layer.changes = has_past ? robustly_fitted(known, innovations_.data()) : Field{};
    free_ = within(free_, layer.steps, steps, 2 * problem_.tolerance, INFINITY);
    return true;
  }

  LayerStep step_at(int k, const std::vector<Layer>& layers) const {
    const Terms& terms = terms_[k];
    const Layer* best = &layers[0];
    double least = INFINITY;
    for (const Layer& layer : layers) {
      const Point before = layer.steps.at(terms) - layer.changes.at(terms);
      // Layers that fit within the tolerance are tied, and the largest wins.
      const double miss = std::max(length(before - problem_.expected[k]), problem_.tolerance);
      if (miss < least) least = miss, best = &layer;
    }
    const Point by_x = best->steps.at({0, 1, 0, 2 * terms[1], 0, terms[2]}) / radius_;
    const Point by_y = best->steps.at({0, 0, 1, 0, 2 * terms[2], terms[1]}) / radius_;
    return {best->steps.at(terms), best->changes.at(terms),
            {1 + by_x.x, by_y.x, by_x.y, 1 + by_y.y}, best->variance};
  }

 private:
  Field fitted(const std::vector<int>& rows, const Point* values) const {
    Symmetric<kTerms> normal{};
    double x[kTerms] = {}, y[kTerms] = {};
    for (const int k : rows) {
#pragma GCC unroll 6
      for (int i = 0; i < kTerms; ++i) {
        const double weighted = problem_.weights[k] * terms_[k][i];
        x[i] += weighted * values[k].x, y[i] += weighted * values[k].y;
        for (int j = 0; j <= i; ++j) normal.at[i][j] += weighted * terms_[k][j];
      }
    }
    for (int i = 0; i < kTerms; ++i) normal.at[i][i] += problem_.ridge[i];
    Field field{};
    if (!normal.factorise()) return field;
    normal.solve(x), normal.solve(y);
    for (int i = 0; i < kTerms; ++i) field.coefficients[i] = {x[i], y[i]};
    return field;
  }

  // The field of all rows, or of the better half where some are far off.
  Field robustly_fitted(const std::vector<int>& rows, const Point* values) const {
    Field field = fitted(rows, values);
    if (within(rows, field, values, 2 * problem_.tolerance, INFINITY).empty()) return field;
    std::vector<double> xs, ys;
    for (const int k : rows) xs.push_back(values[k].x), ys.push_back(values[k].y);
    field = {{{median(xs), median(ys)}}};
    for (int round = 0; round < 2; ++round) {
      std::vector<double> misses;
      for (const int k : rows) misses.push_back(length(values[k] - field.at(terms_[k])));
      const double limit = std::max(1.001 * median(misses), problem_.tolerance);
      field = fitted(within(rows, field, values, 0, limit), values);
    }
    return field;
  }

  // The rows whose values miss the field by `low` to `high`.
  std::vector<int> within(const std::vector<int>& rows, const Field& field, const Point* values,
                          double low, double high) const {
    std::vector<int> found;
    found.reserve(rows.size());
    for (const int k : rows)
      if (const double miss = squared_length(values[k] - field.at(terms_[k]));
          miss >= low * low && miss < high * high)
        found.push_back(k);
    return found;
  }

  const LayerProblem& problem_;
  const double radius_;
  std::vector<Terms> terms_;
  std::vector<Point> innovations_;
  std::vector<int> free_;
};

}  // namespace

int follow_layers(const LayerProblem& problem, LayerStep* out) {
  LayerFitter fitter(problem);
  std::vector<Layer> layers;
  for (Layer layer; int(layers.size()) < problem.max_layers && fitter.take_layer(layer);)
    layers.push_back(layer);
  for (int k = 0; !layers.empty() && k < problem.count; ++k) out[k] = fitter.step_at(k, layers);
  return int(layers.size());
}

}  // namespace ft
