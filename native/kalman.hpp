// The Kalman measurement update, for states and measurements of any size.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace ft {

// Holds the scratch space for one measurement matrix H, of m rows and n columns.
class KalmanUpdate {
 public:
  KalmanUpdate(const double* matrix, int m, int n)
      : h_(matrix), m_(m), n_(n), offset_(m), inverse_(m * m), cross_(n * m), gain_(n * m),
        rest_(n * m), shift_(n) {}

  // Computes the innovation v = z - H x and its covariance S = H P H' + R.
  void innovate(const double* mean, const double* covariance, const double* measured,
                const double* noise) {
    for (int i = 0; i < n_; ++i)
      for (int a = 0; a < m_; ++a) cross_[i * m_ + a] = of_state(a, covariance + i * n_);
    for (int a = 0; a < m_; ++a) {
      offset_[a] = measured[a] - of_state(a, mean);
      for (int b = 0; b < m_; ++b)
        inverse_[a * m_ + b] = noise[a * m_ + b] + of_state(a, &cross_[b], m_);
    }
    const double log_determinant = invert();
    distance2 = 0;
    for (int a = 0; a < m_; ++a)
      for (int b = 0; b < m_; ++b) distance2 += offset_[a] * inverse_[a * m_ + b] * offset_[b];
    constexpr double kLogTwoPi = 1.8378770664093453;
    log_density = -0.5 * (distance2 + log_determinant + m_ * kLogTwoPi);
  }

  // Follows `innovate`. The measurement is the track's with the probability `share`.
  // Joseph's form keeps the covariance positive definite when R is far smaller than H P H'.
  void correct(const double* mean, const double* covariance, const double* noise, double share,
               double* new_mean, double* updated) {
    for (int i = 0; i < n_; ++i) {
      shift_[i] = 0;
      for (int a = 0; a < m_; ++a) {
        gain_[i * m_ + a] = dot(&cross_[i * m_], &inverse_[a * m_]);
        shift_[i] += gain_[i * m_ + a] * offset_[a];
      }
      new_mean[i] = mean[i] + share * shift_[i];
    }
    for (int i = 0; i < n_; ++i) {
      double* row = updated + i * n_;
      const double* gain = &gain_[i * m_];
      for (int j = 0; j < n_; ++j) row[j] = covariance[i * n_ + j] - dot(gain, &cross_[j * m_]);
      for (int a = 0; a < m_; ++a) rest_[i * m_ + a] = dot(gain, noise + a * m_) - of_state(a, row);
      for (int j = 0; j < n_; ++j) row[j] += dot(&rest_[i * m_], &gain_[j * m_]);
    }
    for (int i = 0; i < n_; ++i)
      for (int j = 0; j <= i; ++j)
        updated[i * n_ + j] = updated[j * n_ + i] =
            share * (updated[i * n_ + j] + updated[j * n_ + i]) / 2 +
            (1 - share) * (covariance[i * n_ + j] + share * shift_[i] * shift_[j]);
  }

  double distance2 = 0;    // v' inv(S) v
  double log_density = 0;  // of v under N(0, S)

 private:
  double of_state(int row, const double* state, int stride = 1) const {
    double total = 0;
    for (int i = 0; i < n_; ++i) total += h_[row * n_ + i] * state[i * stride];
    return total;
  }

  double dot(const double* one, const double* other) const {
    double total = 0;
    for (int a = 0; a < m_; ++a) total += one[a] * other[a];
    return total;
  }

  // Gauss-Jordan elimination in place, which needs no pivoting for a positive definite matrix.
  // Returns the log of the determinant.
  double invert() {
    double log_determinant = 0;
    for (int p = 0; p < m_; ++p) {
      double* pivot_row = &inverse_[p * m_];
      const double scale = 1 / pivot_row[p];
      log_determinant += std::log(pivot_row[p]);
      pivot_row[p] = 1;
      for (int b = 0; b < m_; ++b) pivot_row[b] *= scale;
      for (int a = 0; a < m_; ++a) {
        if (a == p) continue;
        const double factor = inverse_[a * m_ + p];
        inverse_[a * m_ + p] = 0;
        for (int b = 0; b < m_; ++b) inverse_[a * m_ + b] -= factor * pivot_row[b];
      }
    }
    return log_determinant;
  }

  const double* h_;
  int m_, n_;
  std::vector<double> offset_, inverse_, cross_, gain_, rest_, shift_;
};

}  // namespace ft
