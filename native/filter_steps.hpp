// Steps of the Kalman and IMM filters for one track. `kSize` is the state's size where that is
// known when compiling, and otherwise 0.
#pragma once

#include <cmath>

#include "geometry.hpp"

namespace ft {

constexpr int kLargestState = 16;

// The Gaussian with the moments of a mixture of `kinds`.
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
  double distance2, log_density;

  Innovation(const double* mean, const double* covariance, int n, Point measured, const Warp& noise)
      : offset{measured.x - mean[0], measured.y - mean[1]} {
    constexpr double kLogTwoPi = 1.8378770664093453;
    const double xx = covariance[0] + noise.xx, xy = covariance[1] + noise.xy;
    const double yy = covariance[n + 1] + noise.yy, determinant = xx * yy - xy * xy;
    const double scale = 1 / determinant, x = offset.x, y = offset.y;
    inverse = {yy * scale, -xy * scale, -xy * scale, xx * scale};
    distance2 = (yy * x * x - 2 * xy * x * y + xx * y * y) * scale;
    log_density = -0.5 * (distance2 + std::log(determinant)) - kLogTwoPi;
  }
};

// The measurement update, in Joseph's form.
template <int kSize>
void correct(const double* mean, const double* covariance, int size, const Innovation& seen,
             const Warp& noise, double* __restrict new_mean, double* __restrict new_covariance) {
  const int n = kSize ? kSize : size;
  Point gain[kSize ? kSize : kLargestState];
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

// x' = F x and P' = F P F' + Q, for a state of positions and then their velocities.
template <int kSize>
void coast(double* mean, double* covariance, int size, double dt, double density) {
  const int n = kSize ? kSize : size, axes = n / 2;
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

// v' = memory v + u + w, for the velocity in the state's last `axes` entries.
inline void control(double* mean, double* covariance, int n, double memory, const double* input,
                    int axes, double variance) {
  for (int i = n - axes; i < n; ++i) {
    mean[i] = memory * mean[i] + *input++;
    for (int j = 0; j < n; ++j) covariance[i * n + j] *= memory;
    for (int j = 0; j < n; ++j) covariance[j * n + i] *= memory;
  }
  for (int i = n - axes; i < n; ++i) covariance[i * n + i] += variance;
}

}  // namespace ft
