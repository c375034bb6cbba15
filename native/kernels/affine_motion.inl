// The dominant affine motion of a region, by coarse-to-fine Gauss-Newton under Tukey's biweight,
// after Odobez and Bouthemy. The region is sampled on a fixed grid, so its size costs nothing.

class MotionFitter {
 public:
  MotionFitter(const MotionRegion& region, std::vector<float>& scratch)
      : region_(region),
        side_(region.dense ? 48 : 16),
        count_(side_ * side_),
        shift_(region.guess) {
    scratch.resize(std::size_t(count_) * kPlanes);
    planes_ = scratch.data();
  }

  AffineMotion run(const Pyramid& before, const Pyramid& after) {
    for (int level = region_.top; level >= 0; --level) {
      prepare(before[level], level);
      for (int iteration = 0; iteration < kIterations; ++iteration) {
        // The few pixels of a coarse level cannot support more than a shift.
        const bool bends = iteration > 1 || level < region_.top;
        const bool large = std::min(region_.radii.x, region_.radii.y) >= 6 * scale_;
        compare(after[level]);
        if (improve(bends && large, iteration) && bends && (level || iteration > 2)) break;
      }
    }
    compare(after[0]);
    Floats inliers{}, usable{};
    const float tolerance = float(region_.tolerance);
    for (int i = 0; i < count_; i += kLanes) {
      // A flat pixel fits any motion, and so vouches for none.
      const Floats say = load(plane(kUsable) + i) * (1 - flatness(i));
      usable += say;
      inliers += say * within(load(plane(kResidual) + i), -tolerance, tolerance);
    }
    return {shift_, warp_, sum(inliers) / std::max(sum(usable), 1e-3f), bias_};
  }

 private:
  static constexpr int kIterations = 8, kUnknowns = 7;
  enum Plane { kU, kV, kModel, kGx, kGy, kInside, kUsable, kResidual, kPlanes };

  float* plane(int index) { return planes_ + std::ptrdiff_t(index) * count_; }

  // From 1 on flat ground towards 0 on a strong edge.
  Floats flatness(int i) {
    const Floats gx = load(plane(kGx) + i), gy = load(plane(kGy) + i);
    const float faint = float(region_.tolerance * region_.tolerance / 4);
    return faint / (faint + gx * gx + gy * gy);
  }

  // Samples `image` at origin + warp * (u, v), and marks in `inside` what was in it.
  void fetch(const Image& image, Point origin, const Warp& warp, float* out, float* inside) {
    alignas(32) float xs[kBatch], ys[kBatch];
    for (int first = 0; first < count_; first += kBatch) {
      for (int i = 0; i < kBatch; i += kLanes) {
        const Floats u = load(plane(kU) + first + i), v = load(plane(kV) + first + i);
        const Floats x = narrowed(origin.x) + narrowed(warp.xx) * u + narrowed(warp.xy) * v;
        const Floats y = narrowed(origin.y) + narrowed(warp.yx) * u + narrowed(warp.yy) * v;
        store(xs + i, x);
        store(ys + i, y);
        store(inside + first + i, within(x, 0, image.width - 1) * within(y, 0, image.height - 1));
      }
      sample_points(image, xs, ys, kBatch, out + first);
    }
  }

  void prepare(const Image& image, int level) {
    scale_ = 1 << level;
    const Point radii{bounded(region_.radii.x / scale_, 4, 1e5),
                      bounded(region_.radii.y / scale_, 4, 1e5)};
    for (int i = 0; i < count_; ++i) {
      plane(kU)[i] = float(radii.x * ((2 * (i % side_) + 1.0) / side_ - 1));
      plane(kV)[i] = float(radii.y * ((2 * (i / side_) + 1.0) / side_ - 1));
    }
    reach_ = std::max(radii.x, radii.y);
    const Point at{region_.centre.x / scale_, region_.centre.y / scale_};
    const Warp same{1, 0, 0, 1};
    for (int axis = 0; axis < 2; ++axis) {
      const double dx = axis == 0, dy = axis == 1;
      float* gradient = plane(kGx + axis);
      fetch(image, {at.x + dx, at.y + dy}, same, gradient, plane(kUsable));
      fetch(image, {at.x - dx, at.y - dy}, same, plane(kModel), plane(kUsable));
      for (int i = 0; i < count_; ++i) gradient[i] = 0.5f * (gradient[i] - plane(kModel)[i]);
    }
    fetch(image, at, same, plane(kModel), plane(kInside));
  }

  void compare(const Image& image) {
    const Point at{(region_.centre.x + shift_.x) / scale_, (region_.centre.y + shift_.y) / scale_};
    fetch(image, at, warp_, plane(kResidual), plane(kUsable));
    for (int i = 0; i < count_; ++i) {
      plane(kUsable)[i] *= plane(kInside)[i];
      plane(kResidual)[i] -= plane(kModel)[i] + float(bias_);
    }
  }

  // One reweighted step. True once there is nothing left to gain.
  bool improve(bool bends, int iteration) {
    Floats total{}, usable{};
    for (int i = 0; i < count_; i += kLanes) {
      const Floats residual = load(plane(kResidual) + i);
      total += load(plane(kUsable) + i) * (residual > 0 ? residual : -residual);
      usable += load(plane(kUsable) + i);
    }
    if (sum(usable) < count_ / 8) return true;
    // The cut-off starts wide and closes in, so that the majority is found before it is trusted.
    const double spreads = scale_ > 1 ? std::max(6.0 - iteration, 2.5) : 2.0;
    const double width = spreads * sum(total) / sum(usable);
    const float cutoff = float(bounded(std::max(width, region_.tolerance / 2), 1, 1e4));

    Symmetric<kUnknowns> normal{}, part;
    double step[kUnknowns] = {}, pull[kUnknowns];
    alignas(32) float basis[kUnknowns][kBatch], target[kBatch];
    for (int first = 0; first < count_; first += kBatch) {
      for (int i = 0; i < kBatch; i += kLanes) {
        const int at = first + i;
        const Floats residual = load(plane(kResidual) + at), share = residual / cutoff;
        // Strong edges are toned down, so that the majority is one of area and not of contrast.
        const Floats root = load(plane(kUsable) + at) * bounded(1 - share * share, 0, 1) *
                            square_root(flatness(at));
        const Floats gx = root * load(plane(kGx) + at), gy = root * load(plane(kGy) + at);
        const Floats u = load(plane(kU) + at) / float(reach_),
                     v = load(plane(kV) + at) / float(reach_);
        const Floats values[kUnknowns] = {gx, gy, -root, gx * u, gx * v, gy * u, gy * v};
        for (int k = 0; k < kUnknowns; ++k) store(basis[k] + i, values[k]);
        store(target + i, -root * residual);
      }
      set_to_gram(part, basis);
      project<kUnknowns>(basis, target, pull);
      for (int j = 0; j < kUnknowns; ++j) {
        step[j] += pull[j];
        for (int k = 0; k <= j; ++k) normal.at[j][k] += part.at[j][k];
      }
    }
    const double damping = 0.01 * (normal.at[0][0] + normal.at[1][1]) + 0.02 * count_;
    for (int k = 0; k < kUnknowns; ++k)
      normal.at[k][k] += k == 2 ? 1 : k < 2 || bends ? damping : 1e15;
    if (!normal.factorise()) return true;
    normal.solve(step);
    double largest = 0;
    for (int k = 0; k < kUnknowns; ++k)
      if (k != 2) largest = std::max(largest, std::abs(step[k] = bounded(step[k], -2, 2)));
    shift_ = {shift_.x + scale_ * step[0], shift_.y + scale_ * step[1]};
    bias_ += step[2];
    warp_ = {bounded(warp_.xx + step[3] / reach_, 0.5, 2),
             bounded(warp_.xy + step[4] / reach_, -0.5, 0.5),
             bounded(warp_.yx + step[5] / reach_, -0.5, 0.5),
             bounded(warp_.yy + step[6] / reach_, 0.5, 2)};
    return largest < 0.02;
  }

  const MotionRegion& region_;
  const int side_, count_;
  float* planes_;
  Point shift_;
  Warp warp_{1, 0, 0, 1};
  double bias_ = 0, scale_ = 1, reach_ = 1;
};

AffineMotion affine_motion(const Pyramid& before, const Pyramid& after,
                           const MotionRegion& region) {
  thread_local std::vector<float> scratch;
  return MotionFitter(region, scratch).run(before, after);
}
