// Steps of the Kalman and IMM filters for one track.
#pragma once

#include <algorithm>
#include <cmath>

#include "geometry.hpp"

namespace ft {

constexpr int kPointState = 4;  // x, y and their velocities

// log(sum(exp(x))), without underflow.
inline double log_sum(const double* values, int count) {
  const double most = count ? *std::max_element(values, values + count) : -INFINITY;
  double total = 0;
  for (int k = 0; k < count; ++k) total += values[k] == most ? 1 : std::exp(values[k] - most);
  return most + std::log(total);
}

// The Gaussian with the moments of a mixture of `kinds`. `kSize` is the state's size where that is
// known when compiling, and otherwise 0.
template <int kSize>
void merge(const double* means, const double* covariances, const double* shares, int kinds,
           int size, double* __restrict mean, double* __restrict covariance) {
  const int n = kSize ? kSize : size;
  for (int i = 0; i < n; ++i) mean[i] = 0;
  for (int i = 0; i < n * n; ++i) covariance[i] = 0;
  for (int k = 0; k < kinds; ++k)
    for (int i = 0; i < n; ++i) mean[i] += shares[k] * means[k * n + i];
  for (int k = 0; k < kinds; ++k, means += n, covariances += n * n)
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        covariance[i * n + j] +=
            shares[k] * (covariances[i * n + j] + (means[i] - mean[i]) * (means[j] - mean[j]));
}

// A measurement of the first two entries of a state, against its prediction.
struct Innovation {
  Point offset;
  Warp inverse;  // of its covariance
  double distance2;
  double width_cost;  // the negative log of the density at the prediction itself

  Innovation(const double* mean, const double* covariance, int n, Point measured, const Warp& noise)
      : offset{measured.x - mean[0], measured.y - mean[1]} {
    constexpr double kLogTwoPi = 1.8378770664093453;
    const double xx = covariance[0] + noise.xx, xy = covariance[1] + noise.xy;
    const double yy = covariance[n + 1] + noise.yy, determinant = xx * yy - xy * xy;
    const double scale = 1 / determinant, x = offset.x, y = offset.y;
    inverse = {yy * scale, -xy * scale, -xy * scale, xx * scale};
    distance2 = (yy * x * x - 2 * xy * x * y + xx * y * y) * scale;
    width_cost = 0.5 * std::log(determinant) + kLogTwoPi;
  }
};

// The measurement update of a point, in Joseph's form.
inline void correct(const double* mean, const double* covariance, const Innovation& seen,
                    const Warp& noise, double* __restrict new_mean,
                    double* __restrict new_covariance) {
  constexpr int n = kPointState;
  Point gain[n];
  for (int i = 0; i < n; ++i) {
    const double x = covariance[i * n], y = covariance[i * n + 1];
    gain[i] = {x * seen.inverse.xx + y * seen.inverse.yx,
               x * seen.inverse.xy + y * seen.inverse.yy};
    new_mean[i] = mean[i] + gain[i].x * seen.offset.x + gain[i].y * seen.offset.y;
  }
  for (int i = 0; i < n; ++i) {
    double* row = new_covariance + i * n;
    for (int j = 0; j < n; ++j)
      row[j] = covariance[i * n + j] - gain[i].x * covariance[j] - gain[i].y * covariance[n + j];
    const double x = gain[i].x * noise.xx + gain[i].y * noise.yx - row[0];
    const double y = gain[i].x * noise.xy + gain[i].y * noise.yy - row[1];
    for (int j = 0; j < n; ++j) row[j] += x * gain[j].x + y * gain[j].y;
  }
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < i; ++j)
      new_covariance[i * n + j] = new_covariance[j * n + i] =
          (new_covariance[i * n + j] + new_covariance[j * n + i]) / 2;
}

// x' = F x and P' = F P F' + Q for a point at constant velocity.
inline void coast(double* mean, double* covariance, double dt, double density) {
  constexpr int n = kPointState, axes = n / 2;
  for (int i = 0; i < axes; ++i) {
    mean[i] += dt * mean[axes + i];
    for (int j = 0; j < n; ++j) covariance[i * n + j] += dt * covariance[(axes + i) * n + j];
  }
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < axes; ++j) covariance[i * n + j] += dt * covariance[i * n + axes + j];
  for (int i = 0, v = axes; i < axes; ++i, ++v) {
    covariance[i * n + i] += density * dt * dt * dt / 3;
    covariance[i * n + v] += density * dt * dt / 2;
    covariance[v * n + i] += density * dt * dt / 2;
    covariance[v * n + v] += density * dt;
  }
}

// v' = memory v + u + w for a point's velocity, where w has this variance.
inline void steer(double* mean, double* covariance, double memory, Point input, double variance) {
  constexpr int n = kPointState;
  mean[2] = memory * mean[2] + input.x, mean[3] = memory * mean[3] + input.y;
  for (int i = 2; i < n; ++i)
    for (int j = 0; j < n; ++j) covariance[i * n + j] *= memory, covariance[j * n + i] *= memory;
  for (int i = 2; i < n; ++i) covariance[i * n + i] += variance;
}

}  // namespace ft
