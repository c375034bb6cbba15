#include "egomotion.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "median.hpp"

namespace ft {
namespace {

#include "kernels/symmetric.inl"

constexpr Matrix kIdentity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

// The eigenvectors of a symmetric matrix as rows, that of the least eigenvalue first: Jacobi's way.
Matrix principal_axes(const Symmetric<3>& lower) {
  double a[3][3];
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j <= i; ++j) a[i][j] = a[j][i] = lower.at[i][j];
  Matrix axes = kIdentity;
  for (int turn = 0; turn < 18; ++turn) {
    const int p = turn % 3, q = (turn + 1) % 3, r = (turn + 2) % 3;
    if (!(std::abs(a[p][q]) > 1e-17 * std::abs(a[p][p] + a[q][q]))) continue;
    const double ratio = (a[q][q] - a[p][p]) / (2 * a[p][q]);
    const double t = std::copysign(1, ratio) / (std::abs(ratio) + std::sqrt(ratio * ratio + 1));
    const double c = 1 / std::sqrt(t * t + 1), s = t * c, rp = a[r][p], rq = a[r][q];
    a[p][p] -= t * a[p][q], a[q][q] += t * a[p][q], a[p][q] = a[q][p] = 0;
    a[r][p] = a[p][r] = c * rp - s * rq, a[r][q] = a[q][r] = s * rp + c * rq;
    const Vector first = axes.rows[p], second = axes.rows[q];
    axes.rows[p] = c * first + -s * second, axes.rows[q] = s * first + c * second;
  }
  const int least = a[1][1] < a[0][0] ? 1 : 0;
  std::swap(axes.rows[0], axes.rows[a[2][2] < a[least][least] ? 2 : least]);
  return axes;
}

std::vector<double> cauchy_weights(std::vector<double> misses, const Reweighting& how) {
  const double scale = how.medians * median(misses);
  for (double& miss : misses)
    miss = 1 / (miss * miss + scale * scale + how.least_miss * how.least_miss);
  return misses;
}

template <int N>
void add_row(Symmetric<N>& normal, const std::array<double, std::size_t(N)>& row, double weight) {
  for (int i = 0; i < N; ++i)
    for (int j = 0; j <= i; ++j) normal.at[i][j] += weight * row[i] * row[j];
}

// With the rotation known, two matches give the direction of travel. Takes the least median.
std::vector<double> two_point_misses(const TurnProblem& problem) {
  const int count = problem.count, stride = count / problem.trials + 1;
  const int trials = (count - 1) / stride + 1;
  std::vector<Vector> normals(count);
  for (int i = 0; i < count; ++i) normals[i] = cross(problem.turned[i], problem.seen[i]);
  std::vector<double> best(count), squares(count);
  double least = INFINITY;
  for (int k = 0; k < trials; ++k) {
    Vector travel =
        cross(normals[k * stride], normals[(k + trials - trials / 2) % trials * stride]);
    travel = 1 / (std::sqrt(dot(travel, travel)) + 1e-30) * travel;
    int better = 0;
    for (int i = 0; i < count; ++i) {
      const double cosine = dot(travel, problem.seen[i]), miss = dot(travel, normals[i]);
      squares[i] =
          miss * miss / (1 - cosine * cosine + problem.epipole_radius * problem.epipole_radius);
      better += squares[i] < least;
    }
    if (better > count / 2) least = median(best = squares);
  }
  for (double& square : best) square = std::sqrt(square);
  return best;
}

}  // namespace

Matrix rotation_of(Vector v) {
  const double angle = std::sqrt(dot(v, v)) + 1e-100, sine = std::sin(angle);
  const Vector axis = (1 / angle) * v;
  const auto row = [&](Vector e) {
    return std::cos(angle) * e + sine * cross(e, axis) +
           (1 - std::cos(angle)) * dot(e, axis) * axis;
  };
  return {{row(kIdentity.rows[0]), row(kIdentity.rows[1]), row(kIdentity.rows[2])}};
}

TurnCorrection turn_correction(const TurnProblem& problem, const Reweighting& how, double* misses) {
  const int count = problem.count;
  const Matrix restraint = symmetric_inverse(problem.prior);
  std::vector<double> sizes = two_point_misses(problem), weights = cauchy_weights(sizes, how);
  std::vector<Vector> rays(count), normals(count);
  std::vector<std::array<double, 6>> rows(count);  // by t's two free directions, by d, and the miss
  TurnCorrection found{};
  for (int round = 0; round < how.rounds; ++round) {
    const Matrix rotation = rotation_of(found.vector);
    Symmetric<3> scatter{};
    for (int i = 0; i < count; ++i) {
      normals[i] = cross(rays[i] = rotation * problem.turned[i], problem.seen[i]);
      add_row(scatter, {normals[i].x, normals[i].y, normals[i].z}, weights[i]);
    }
    const Matrix axes = principal_axes(scatter);
    for (int i = 0; i < count; ++i) {
      const Vector across = cross(problem.seen[i], axes.rows[0]);
      // Near the epipole every line fits, so the distance from it is bounded there.
      const double scale =
          1 / std::sqrt(dot(across, across) + problem.epipole_radius * problem.epipole_radius);
      const Vector along = scale * (axes * normals[i]), by_turn = scale * cross(rays[i], across);
      rows[i] = {along.y, along.z, by_turn.x, by_turn.y, by_turn.z, along.x};
      sizes[i] = std::abs(misses[i] = along.x);
    }
    weights = cauchy_weights(sizes, how);
    Symmetric<6> normal{};
    for (int i = 0; i < count; ++i) add_row(normal, rows[i], weights[i]);
    auto& n = normal.at;
    n[0][0] += 1, n[1][1] += 1;
    for (int k = 0; k < 2; ++k)  // eliminates the direction of travel
      for (int i = k + 1; i < 6; ++i)
        for (int j = k + 1; j <= i; ++j) n[i][j] -= n[i][k] * n[j][k] / n[k][k];
    found.information = {
        {{n[2][2], n[3][2], n[4][2]}, {n[3][2], n[3][3], n[4][3]}, {n[4][2], n[4][3], n[4][4]}}};
    Matrix total;
    for (int k = 0; k < 3; ++k) total.rows[k] = found.information.rows[k] + restraint.rows[k];
    const Vector push = Vector{n[5][2], n[5][3], n[5][4]} + restraint * found.vector;
    found.vector = found.vector + -1 * (symmetric_inverse(total) * push);
  }
  return found;
}

}  // namespace ft
