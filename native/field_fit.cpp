#include "field_fit.hpp"

#include <random>

#include "median.hpp"

namespace ft {
namespace {

#include "kernels/symmetric.inl"

constexpr int kMostSamples = 120;
constexpr double kFailure = 1e-4;  // the accepted chance that no sample was from the largest group
constexpr double kConsensusSlack = 1.5;  // tolerances; a similarity fits less well than the field

Field fitted(const FieldData& data, const std::vector<double>& weights) {
  Symmetric<kTerms> normal{};
  double x[kTerms] = {}, y[kTerms] = {};
  for (int k = 0; k < data.count; ++k) {
    if (!weights[k]) continue;
    const double* terms = data.terms + k * kTerms;
#pragma GCC unroll 6
    for (int i = 0; i < kTerms; ++i) {
      const double weighted = weights[k] * terms[i];
      x[i] += weighted * data.values[k].x, y[i] += weighted * data.values[k].y;
      for (int j = 0; j <= i; ++j) normal.at[i][j] += weighted * terms[j];
    }
  }
  for (int i = 0; i < kTerms; ++i) normal.at[i][i] += data.ridge[i];
  Field field{};
  if (!normal.factorise()) return field;
  normal.solve(x), normal.solve(y);
  for (int i = 0; i < kTerms; ++i) field.coefficients[i] = {x[i], y[i]};
  return field;
}

void measure(const FieldData& data, const Field& field, double* misfits) {
  for (int k = 0; k < data.count; ++k) {
    Point miss = data.values[k];
    for (int i = 0; i < kTerms; ++i) {
      miss.x -= data.terms[k * kTerms + i] * field.coefficients[i].x;
      miss.y -= data.terms[k * kTerms + i] * field.coefficients[i].y;
    }
    misfits[k] = std::sqrt(miss.x * miss.x + miss.y * miss.y);
  }
}

// A full affine map could stretch to cover two narrow strips that move differently.
std::vector<int> similar_consensus(const FieldData& data, const Point* points,
                                   const std::vector<int>& rows) {
  const double limit = kConsensusSlack * data.tolerance;
  const Point* steps = data.values;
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

}  // namespace

Field largest_layer(const FieldData& data, const Point* points, const double* weights,
                    double* misfits) {
  std::vector<int> rows;
  for (int k = 0; k < data.count; ++k)
    if (weights[k] > 0) rows.push_back(k);
  std::vector<double> used(data.count);
  for (const int k : similar_consensus(data, points, rows)) used[k] = weights[k];
  measure(data, fitted(data, used), misfits);
  for (const int k : rows) used[k] = misfits[k] < data.tolerance ? weights[k] : 0;
  const Field field = fitted(data, used);
  measure(data, field, misfits);
  return field;
}

Field robust_field(const FieldData& data) {
  std::vector<double> weights(data.count, 1), misfits(data.count);
  Field field = fitted(data, weights);
  measure(data, field, misfits.data());
  const auto is_near = [&](double misfit) { return misfit < 2 * data.tolerance; };
  if (std::all_of(misfits.begin(), misfits.end(), is_near)) return field;
  std::vector<double> xs(data.count), ys(data.count);
  for (int k = 0; k < data.count; ++k) xs[k] = data.values[k].x, ys[k] = data.values[k].y;
  const Point middle{median(xs), median(ys)};
  for (int k = 0; k < data.count; ++k) {
    const double x = xs[k] - middle.x, y = ys[k] - middle.y;
    misfits[k] = std::sqrt(x * x + y * y);
  }
  for (int round = 0; round < 2; ++round) {
    const double limit = std::max(median(misfits), data.tolerance);
    for (int k = 0; k < data.count; ++k) weights[k] = misfits[k] <= limit;
    measure(data, field = fitted(data, weights), misfits.data());
  }
  return field;
}

}  // namespace ft
