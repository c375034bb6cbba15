#include "bundle.hpp"

#include <algorithm>
#include <cmath>

namespace ft {
namespace {

constexpr int kPose = 6, kShared = 2;
constexpr double kLeastCosine = 0.05;

// A landmark in one camera, and the derivatives of x / z, y / z and 1 / z.
struct Projection {
  bool in_front;
  double value[3];
  double by_pose[3][kPose], by_shared[3][kShared], by_point[3][4];
};

Projection project(const Matrix4& pose, const Twist& twist, const SensorErrors& errors,
                   const Homogeneous& point, const Observation& seen) {
  const auto& m = pose.at;
  const Matrix rotation{
      {{m[0][0], m[0][1], m[0][2]}, {m[1][0], m[1][1], m[1][2]}, {m[2][0], m[2][1], m[2][2]}}};
  const Vector place{m[0][3], m[1][3], m[2][3]};
  const double w = point.at[3];
  const Vector offset = Vector{point.at[0], point.at[1], point.at[2]} + -w * place;
  const Vector middle =
      offset.x * rotation.rows[0] + offset.y * rotation.rows[1] + offset.z * rotation.rows[2];
  // With a rolling shutter, the camera has moved on by the time that it exposes this row.
  const Vector by_readout = -seen.row * (w * twist.linear + cross(twist.angular, middle));
  const Vector p = middle + errors.readout * by_readout;

  Projection out;
  out.in_front = p.z > kLeastCosine * std::sqrt(dot(p, p));
  if (!out.in_front) return out;
  const double s = 1 / p.z, plain[3] = {p.x * s, p.y * s, w * s};
  for (int r = 0; r < 3; ++r) {
    const Vector slope{r == 0 ? s : 0, r == 1 ? s : 0, -plain[r] * s};
    const Vector shift = -w * slope, turn = cross(slope, p), world = rotation * slope;
    const double by_pose[kPose] = {shift.x, shift.y, shift.z, turn.x, turn.y, turn.z};
    const double by_point[4] = {world.x, world.y, world.z, (r == 2 ? s : 0) - dot(world, place)};
    out.value[r] = plain[r] + (r == 2 ? errors.disparity_offset * seen.per_disparity : 0);
    std::copy_n(by_pose, kPose, out.by_pose[r]);
    std::copy_n(by_point, 4, out.by_point[r]);
    out.by_shared[r][0] = dot(slope, by_readout);
    out.by_shared[r][1] = r == 2 ? seen.per_disparity : 0;
  }
  return out;
}

// The Cholesky factor of a ray's covariance, which turns its errors into standard deviations.
struct Whitener {
  double xx, yx, yy;

  void apply(double& x, double& y) const { x /= xx, y = (y - yx * x) / yy; }
};

// One landmark's part of the normal equations. Its unknowns are x / z, y / z and 1 / z in the last
// camera that saw it, each up to the scale of the homogeneous point.
class Landmark {
 public:
  // `coupling` has three rows, each as long as the bundle has unknowns.
  Landmark(const Bundle& bundle, int index, double* coupling)
      : bundle_(bundle),
        index_(index),
        size_(kPose * bundle.frames + kShared),
        coupling_(coupling) {
    int last = bundle.frames - 1;
    while (last > 0 && !is_seen(last)) --last;
    for (int i = 0; i < 4; ++i)
      for (int k = 0; k < 3; ++k) basis_[i][k] = bundle.poses[last].at[i][k < 2 ? k : 3];
  }

  // Adds its observations, and takes its own unknowns out again by the Schur complement.
  void eliminate(const BundleStep& out) {
    const bool votes = bundle_.voters[index_];
    out.misfits[index_] = {NAN, NAN};
    int first = size_;
    for (int frame = 0; frame < bundle_.frames; ++frame)
      if (is_seen(frame) && add(frame, votes, out)) first = std::min(first, kPose * frame);
    inverse_ = symmetric_inverse(normal_);
    if (!votes) return;
    const double *a = coupling_, *b = a + size_, *c = b + size_;
    for (int i = first; i < size_; ++i) {
      const Vector gain = inverse_ * Vector{a[i], b[i], c[i]};
      out.step[i] -= dot(gain, {wish_[0], wish_[1], wish_[2]});
      double* row = out.information + i * size_;
      for (int j = first; j <= i; ++j) row[j] -= gain.x * a[j] + gain.y * b[j] + gain.z * c[j];
    }
  }

  // Moves the landmark to where it fits best, once the other unknowns have made their step.
  void substitute(const BundleStep& out) const {
    Vector wish{wish_[0], wish_[1], wish_[2]};
    const double *a = coupling_, *b = a + size_, *c = b + size_;
    for (int i = 0; i < size_; ++i) wish = wish + -out.step[i] * Vector{a[i], b[i], c[i]};
    const Vector step = inverse_ * wish;
    for (int i = 0; i < 4; ++i) {
      out.points[index_].at[i] = bundle_.points[index_].at[i] + dot(direction(i), step);
      for (int j = 0; j < 4; ++j)
        out.covariances[index_].at[i][j] = dot(direction(i), inverse_ * direction(j));
    }
  }

 private:
  static constexpr double kDamping = 1e-2;  // keeps a landmark in place that nothing observes

  Vector direction(int i) const { return {basis_[i][0], basis_[i][1], basis_[i][2]}; }
  const Observation& seen(int frame) const {
    return bundle_.observations[std::ptrdiff_t(index_) * bundle_.frames + frame];
  }
  bool is_seen(int frame) const { return seen(frame).xx > 0; }

  bool add(int frame, bool votes, const BundleStep& out) {
    const Observation& o = seen(frame);
    const Projection p = project(bundle_.poses[frame], bundle_.twists[frame], bundle_.errors,
                                 bundle_.points[index_], o);
    if (!p.in_front) return false;
    // Each row has the pose's and the shared unknowns, the landmark's own, and the error.
    constexpr int kOwn = kPose + kShared, kError = kOwn + 3;
    double rows[3][kError + 1] = {};
    const double measured[3] = {o.x, o.y, o.inverse_depth};
    for (int r = 0; r < 3; ++r) {
      std::copy_n(p.by_pose[r], kPose, rows[r]);
      std::copy_n(p.by_shared[r], kShared, rows[r] + kPose);
      for (int i = 0; i < 4; ++i)
        for (int k = 0; k < 3; ++k) rows[r][kOwn + k] += p.by_point[r][i] * basis_[i][k];
      rows[r][kError] = measured[r] - p.value[r];
    }
    const double noise = bundle_.noise[0], per_depth = 1 / (o.depth_sigma * bundle_.noise[1]);
    const Whitener ray{o.xx * noise, o.yx * noise, o.yy * noise};
    for (int k = 0; k <= kError; ++k) ray.apply(rows[0][k], rows[1][k]), rows[2][k] *= per_depth;
    const Point misfit{rows[0][kError] * rows[0][kError] + rows[1][kError] * rows[1][kError],
                       rows[2][kError] * rows[2][kError]};
    if (!std::isfinite(misfit.x + misfit.y)) return false;
    if (frame == bundle_.frames - 1) out.misfits[index_] = misfit;

    int at[kOwn];
    for (int k = 0; k < kOwn; ++k) at[k] = k < kPose ? kPose * frame + k : size_ - kOwn + k;
    // A wrong depth, as at the edge of a surface, does not spoil the ray: each has its own weight.
    const double scale2 = bundle_.cauchy_scale * bundle_.cauchy_scale;
    const double of_ray = scale2 / (scale2 + misfit.x), of_depth = scale2 / (scale2 + misfit.y);
    const auto column = [&](int k) { return Vector{rows[0][k], rows[1][k], rows[2][k]}; };
    for (int i = 0; i < kError; ++i) {
      const Vector weighed{of_ray * rows[0][i], of_ray * rows[1][i], of_depth * rows[2][i]};
      const Vector own{dot(weighed, column(kOwn)), dot(weighed, column(kOwn + 1)),
                       dot(weighed, column(kOwn + 2))};
      if (i >= kOwn) {
        normal_.rows[i - kOwn] = normal_.rows[i - kOwn] + own;
        wish_[i - kOwn] += dot(weighed, column(kError));
        continue;
      }
      coupling_[at[i]] += own.x, coupling_[size_ + at[i]] += own.y;
      coupling_[2 * size_ + at[i]] += own.z;
      if (!votes) continue;
      out.step[at[i]] += dot(weighed, column(kError));
      for (int j = 0; j <= i; ++j) out.information[at[i] * size_ + at[j]] += dot(weighed, column(j));
    }
    return true;
  }

  const Bundle& bundle_;
  int index_, size_;
  double* coupling_;
  double basis_[4][3];
  Matrix normal_{{{kDamping, 0, 0}, {0, kDamping, 0}, {0, 0, kDamping}}}, inverse_{};
  double wish_[3] = {};
};

// Solves A x = b in place by Cholesky's method, from the lower triangle of A.
bool solve(std::vector<double> a, double* b, int size) {
  for (int i = 0; i < size; ++i) {
    double* row = &a[i * size];
    for (int j = 0; j <= i; ++j) {
      const double* other = &a[j * size];
      double value = row[j];
      for (int k = 0; k < j; ++k) value -= row[k] * other[k];
      if (j == i && !(value > 0)) return false;
      row[j] = j < i ? value / other[j] : std::sqrt(value);
    }
    for (int k = 0; k < i; ++k) b[i] -= row[k] * b[k];
    b[i] /= row[i];
  }
  for (int i = size - 1; i >= 0; --i) {
    b[i] /= a[i * size + i];
    for (int k = 0; k < i; ++k) b[k] -= a[i * size + k] * b[i];
  }
  return std::isfinite(b[0]);
}

}  // namespace

RayInnovation ray_innovation(const Matrix4& pose, const Twist& twist, const SensorErrors& errors,
                      const Homogeneous& point, const Matrix4& covariance, const Observation& o,
                      double noise) {
  const Projection p = project(pose, twist, errors, point, o);
  if (!p.in_front) return {{NAN, NAN}, {}};
  const double scale = noise * noise;
  double xx = scale * o.xx * o.xx, yx = scale * o.xx * o.yx;
  double yy = scale * (o.yx * o.yx + o.yy * o.yy);
  for (int i = 0; i < 4; ++i)
    for (int j = 0; j < 4; ++j) {
      xx += p.by_point[0][i] * covariance.at[i][j] * p.by_point[0][j];
      yx += p.by_point[1][i] * covariance.at[i][j] * p.by_point[0][j];
      yy += p.by_point[1][i] * covariance.at[i][j] * p.by_point[1][j];
    }
  const Whitener ray{std::sqrt(xx), yx / std::sqrt(xx), std::sqrt(yy - yx * yx / xx)};
  RayInnovation out{{o.x - p.value[0], o.y - p.value[1]}, {}};
  ray.apply(out.error[0], out.error[1]);
  for (int k = 0; k < kPose; ++k) {
    out.by_pose[0][k] = p.by_pose[0][k], out.by_pose[1][k] = p.by_pose[1][k];
    ray.apply(out.by_pose[0][k], out.by_pose[1][k]);
  }
  return out;
}

bool bundle_step(const Bundle& bundle, const BundleStep& out) {
  const int size = kPose * bundle.frames + kShared;
  std::vector<double> couplings(std::size_t(bundle.count) * 3 * size);
  std::vector<Landmark> landmarks;
  landmarks.reserve(bundle.count);
  for (int i = 0; i < bundle.count; ++i)
    landmarks.emplace_back(bundle, i, &couplings[std::size_t(i) * 3 * size]).eliminate(out);
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < i; ++j) out.information[j * size + i] = out.information[i * size + j];
  const bool solved = solve({out.information, out.information + size * size}, out.step, size);
  if (!solved) std::fill_n(out.step, size, 0.0);
  for (const Landmark& landmark : landmarks) landmark.substitute(out);
  return solved;
}

}  // namespace ft
