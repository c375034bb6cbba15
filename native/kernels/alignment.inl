// Alignment of a stored patch to an image under an affine warp, gain, bias and symmetric blur:
// inverse compositional Gauss-Newton, with a Gaussian prior on the warp.

class Aligner {
 public:
  Aligner(const Image& image, const AlignmentStart& start)
      : image_(image),
        start_(start),
        scale_(1 << start.level),
        position_{start.position.x / scale_, start.position.y / scale_},
        warp_(start.warp) {
    for (int i = 0; i < kStored * kStored; i += kLanes) store(stored_ + i, load(start.stored + i));
    std::fill_n(stored_ + kStored * kStored, kStored, 0.f);
  }

  Alignment run() {
    const Alignment failed{start_.position, start_.warp, {1e6, 0, 0, 1e6}, 0, 0, 0, 0, 0, 0};
    if (!weigh_pixels_inside()) return failed;
    // Most starts for a hidden point match nothing, and end here before the costly set-up.
    const double stored_energy = energy_ = centred_stored(basis_[kGain]);
    observe();
    if (correlation_ < kUnrelated) return failed;
    set_model(stored_ + kFirst);
    if (!descend(true)) return failed;
    // Blur is fitted only now: at the start it would take in some of the shift, and bias the point.
    // The warp has stretched to mimic some of it, so strong blur is fitted twice.
    for (int pass = 0, passes = needs_blur() ? 2 : 0; pass < passes; ++pass) {
      const double unexplained = 1 - correlation_;
      if (!is_observed_) observe();
      blur_model();
      compare();
      if (!descend(false)) return failed;
      if (unexplained < 0.02 || 1 - correlation_ > 0.5 * unexplained) break;
    }
    const double variance = residual_variance();
    const Warp spread = warp_ * covariance(variance) * transposed(warp_);
    const double area = scale_ * scale_, shared = (spread.xy + spread.yx) / 2 * area;
    return {{position_.x * scale_, position_.y * scale_},
            warp_,
            {spread.xx * area, shared, shared, spread.yy * area},
            correlation_,
            std::sqrt(variance * seen_energy_ / energy_),
            std::sqrt(seen_energy_ / pixels_),
            std::sqrt(seen_energy_ / stored_energy),
            blur_ * area,
            smoothness()};
  }

 private:
  static constexpr int kArea = kPatch * kPatch, kMargin = (kStored - kPatch) / 2;
  static constexpr int kFirst = kMargin * kStored + kMargin;
  static constexpr int kIterations = 6, kBlurTaps = 8;
  static constexpr double kHalf = (kPatch - 1) / 2.0, kTolerance = 0.05, kRoughTolerance = 0.12;
  // Correlations below which a start or a result is given up, and above which no blur or noise is.
  static constexpr double kUnrelated = 0.2, kHopeless = 0.5;
  static constexpr double kSharp = 0.99, kClean = 0.9, kSmooth = 0.25;
  // Residuals are correlated, so a patch holds about this many times less than its pixels.
  static constexpr double kRedundancy = 4;
  // What the weights lose towards each side: the rim is most often on another surface.
  static constexpr float kTaper = 0.6f;
  enum Unknown { kX, kY, kXX, kXY, kYX, kYY, kGain, kBias, kUnknowns };

  void place() {
    warp_rows(position_, warp_, {-kHalf - start_.offset.x, -kHalf - start_.offset.y}, kPatch,
              kPatch, xs_, ys_);
  }

  // Blur leaves a smooth residual. Noise leaves a rough one, worth filtering only when strong.
  bool needs_blur() const {
    return start_.fit_blur && correlation_ < (smoothness() > kSmooth ? kSharp : kClean);
  }

  bool weigh_pixels_inside() {
    place();
    for (int i = 0; i < kArea; i += kLanes)
      store(weight() + i, within(load(xs_ + i), 0.5f, image_.width - 1.5f) *
                              within(load(ys_ + i), 0.5f, image_.height - 1.5f));
    if (dot(weight(), weight(), kArea) < kArea / 3) return false;
    for (int r = 0; r < kPatch; ++r)
      for (int c = 0; c < kPatch; c += kLanes) {
        const Floats x = ramp(c - kHalf) / float(kHalf);
        const float y = (r - kHalf) / kHalf;
        store(weight() + r * kPatch + c,
              load(weight() + r * kPatch + c) * (1 - kTaper * x * x) * (1 - kTaper * y * y));
      }
    for (int i = 0; i < kArea; i += kLanes)
      store(squared_weight_ + i, load(weight() + i) * load(weight() + i));
    pixels_ = dot(weight(), weight(), kArea);
    return true;
  }

  float* weight() { return basis_[kBias]; }

  // Removes the mean over the weighted pixels and returns the sum of squares.
  double centre(float* values) {
    const float mean = dot(values, squared_weight_, kArea) / float(pixels_);
    for (int i = 0; i < kArea; i += kLanes)
      store(values + i, (load(values + i) - mean) * load(weight() + i));
    return dot(values, values, kArea) + kFlat;
  }

  double centred_stored(float* out) {
    for (int r = 0; r < kPatch; ++r)
      std::copy_n(stored_ + kFirst + r * kStored, kPatch, out + r * kPatch);
    return centre(out);
  }

  // `model` points at the patch's first pixel, in rows of kStored with a pixel to spare around.
  void set_model(const float* model) {
    const float left = narrowed(-kHalf - start_.offset.x), top = narrowed(-kHalf - start_.offset.y);
    for (int r = 0; r < kPatch; ++r) {
      for (int c = 0; c < kPatch; c += kLanes) {
        const int i = r * kPatch + c;
        const float* at = model + r * kStored + c;
        const Floats half = 0.5f * load(weight() + i);
        const Floats gx = half * (load(at + 1) - load(at - 1));
        const Floats gy = half * (load(at + kStored) - load(at - kStored));
        const Floats x = ramp(left + c);
        const float y = top + r;
        const Floats values[kBias] = {gx, gy, gx * x, gx * y, gy * x, gy * y, load(at)};
        for (int k = 0; k < kBias; ++k) store(basis_[k] + i, values[k]);
      }
    }
    energy_ = centre(basis_[kGain]);
    set_to_gram(gram_, basis_);
  }

  void observe() {
    place();
    sample_points(image_, xs_, ys_, kArea, seen_);
    seen_energy_ = centre(seen_);
    is_observed_ = true;
    compare();
  }

  void compare() {
    const float gain = float(std::sqrt(energy_ / seen_energy_));
    for (int i = 0; i < kArea; i += kLanes)
      store(residual_ + i, gain * load(seen_ + i) - load(basis_[kGain] + i));
    correlation_ = dot(seen_, basis_[kGain], kArea) * gain / energy_;
  }

  // In the model's grey levels; never below the noise of rounding to 8 bits.
  double residual_variance() const {
    return 2 * energy_ * std::max(1 - correlation_, 0.0) / (pixels_ - kUnknowns) + 1.0 / 12;
  }

  // Expects the current position to have been observed.
  bool descend(bool blur_may_follow) {
    for (int iteration = 0; iteration < kIterations; ++iteration) {
      if (iteration) observe();
      if (iteration > 1 && correlation_ < kHopeless) break;
      double step[kUnknowns];
      project<kUnknowns>(basis_, residual_, step);
      const double prior =
          kRedundancy * residual_variance() / (start_.warp_sigma * start_.warp_sigma);
      const Warp back = inverted(warp_) * start_.warp;
      const double pull[4] = {1 - back.xx, -back.xy, -back.yx, 1 - back.yy};
      normal_ = gram_;
      for (int k = 0; k < 4; ++k) {
        normal_.at[kXX + k][kXX + k] += prior;
        step[kXX + k] += prior * pull[k];
      }
      for (int k = 0; k < kUnknowns; ++k) normal_.at[k][k] += 1e-4 * gram_.at[k][k] + 1e-3;
      if (!normal_.factorise()) return false;
      normal_.solve(step);
      for (int k = kXX; k <= kYY; ++k) step[k] = bounded(step[k], -0.2, 0.2);
      const double bend =
          std::abs(step[kXX]) + std::abs(step[kXY]) + std::abs(step[kYX]) + std::abs(step[kYY]);
      const double size = std::max({std::abs(step[kX]), std::abs(step[kY]), bend});
      // The descent after the blur takes this last step, and the image need not be read again.
      if (blur_may_follow && size < kRoughTolerance && needs_blur()) break;
      is_observed_ = false;
      warp_ = warp_ * inverted({1 + step[kXX], step[kXY], step[kYX], 1 + step[kYY]});
      const Point shift = warp_ * Point{bounded(step[kX], -2, 2), bounded(step[kY], -2, 2)};
      position_ = {position_.x - shift.x, position_.y - shift.y};
      if (size < kTolerance) break;
    }
    return std::isfinite(position_.x + position_.y) && correlation_ >= kHopeless;
  }

  static constexpr int kReach[kBlurTaps] = {2, 2 * kStored, 2 * kStored + 2, 2 * kStored - 2,
                                            4, 4 * kStored, 4 * kStored + 4, 4 * kStored - 4};

  // What each tap adds to the stored patch, then that patch, and a constant.
  bool prepare_taps() {
    for (int r = 0; r < kPatch; ++r)
      for (int c = 0; c < kPatch; c += kLanes) {
        const int i = r * kPatch + c;
        const float* at = stored_ + kFirst + r * kStored + c;
        const Floats middle = load(at), weights = load(weight() + i);
        for (int k = 0; k < kBlurTaps; ++k)
          store(taps_[k] + i,
                weights * (0.5f * (load(at + kReach[k]) + load(at - kReach[k])) - middle));
        store(taps_[kBlurTaps + 1] + i, weights);
      }
    const double energy = centred_stored(taps_[kBlurTaps]);
    set_to_gram(tap_gram_, taps_);
    for (int k = 0; k < kBlurTaps; ++k) tap_gram_.at[k][k] += 0.003 * energy;
    return has_taps_ = tap_gram_.factorise();
  }

  // Fits a symmetric filter from the stored patch to what is seen. Symmetry keeps the position
  // out of it, and the filter sharpens as well, for a patch that was stored blurred.
  void blur_model() {
    double shares[kBlurTaps + 2] = {};
    if (has_taps_ || prepare_taps()) {
      project<kBlurTaps + 1>(taps_, seen_, shares);
      tap_gram_.solve(shares);
    }
    if (!(shares[kBlurTaps] > 1e-3)) return;

    float factors[kBlurTaps];
    for (int k = 0; k < kBlurTaps; ++k) factors[k] = float(shares[k] / shares[kBlurTaps]);
    constexpr double kReachSquared[kBlurTaps] = {4, 4, 8, 8, 16, 16, 32, 32};
    blur_ = 0;
    for (int k = 0; k < kBlurTaps; ++k) blur_ += factors[k] * kReachSquared[k];
    float own = 1;
    for (const float factor : factors) own -= factor;
    alignas(32) float model[kStored * kStored];
    for (int r = -1; r <= kPatch; ++r)
      for (int c = -1; c <= kPatch; c += kLanes) {
        const float* at = stored_ + kFirst + r * kStored + c;
        Floats value = own * load(at);
        for (int k = 0; k < kBlurTaps; ++k)
          value += 0.5f * factors[k] * (load(at + kReach[k]) + load(at - kReach[k]));
        store(model + kFirst + r * kStored + c, value);
      }
    set_model(model + kFirst);
  }

  // Noise in the model looks like texture to the normal matrix, but is not in the image. Each
  // principal direction is therefore widened by the share of gradient that the two do not have
  // in common, which is what makes the ellipse long on a noisy edge.
  Warp covariance(double variance) const {
    double first[kUnknowns] = {1, 0}, second[kUnknowns] = {0, 1};
    normal_.solve(first);
    normal_.solve(second);
    const Warp plain{first[kX] * variance, first[kY] * variance, second[kX] * variance,
                     second[kY] * variance};
    const double angle =
        0.5 * std::atan2(2 * gram_.at[kY][kX], gram_.at[kX][kX] - gram_.at[kY][kY]);
    const float cos = float(std::cos(angle)), sin = float(std::sin(angle));
    Floats own[2] = {}, common[2] = {};
    for (int r = 1; r < kPatch - 1; ++r)
      for (int c = 0; c < kPatch; c += kLanes) {
        const int i = r * kPatch + c;
        const float* inside = basis_[kBias] + i;
        const Floats inner = within(ramp(c), 1, kPatch - 2) * load(inside - 1) * load(inside + 1) *
                             load(inside - kPatch) * load(inside + kPatch);
        const Floats gx = inner * load(basis_[kX] + i), gy = inner * load(basis_[kY] + i);
        const Floats sx = 0.5f * (load(seen_ + i + 1) - load(seen_ + i - 1));
        const Floats sy = 0.5f * (load(seen_ + i + kPatch) - load(seen_ + i - kPatch));
        const Floats along = cos * gx + sin * gy, across = cos * gy - sin * gx;
        own[0] += along * along;
        own[1] += across * across;
        common[0] += along * (cos * sx + sin * sy);
        common[1] += across * (cos * sy - sin * sx);
      }
    double widen[2];
    for (int k = 0; k < 2; ++k) {
      const double share =
          std::sqrt(energy_ / seen_energy_) * sum(common[k]) / (sum(own[k]) + 1e-6);
      widen[k] = 1 / bounded(share, 0.1, 1);
    }
    const Warp axes{cos, -sin, sin, cos};
    const Warp stretch = axes * Warp{widen[0], 0, 0, widen[1]} * transposed(axes);
    return stretch * plain * stretch;
  }

  double smoothness() const {
    constexpr int kPairs = kArea - kPatch;
    const double neighbours =
        dot(residual_, residual_ + 1, kPairs) + dot(residual_, residual_ + kPatch, kPairs);
    return neighbours / (2 * dot(residual_, residual_, kPairs) + kFlat);
  }

  const Image& image_;
  const AlignmentStart& start_;
  const double scale_;
  Point position_;
  Warp warp_;
  double pixels_ = 0, energy_ = 0, seen_energy_ = 0, correlation_ = 0, blur_ = 0;
  bool has_taps_ = false, is_observed_ = false;
  Symmetric<kUnknowns> gram_, normal_;
  Symmetric<kBlurTaps + 2> tap_gram_;
  alignas(32) float taps_[kBlurTaps + 2][kArea], squared_weight_[kArea];
  alignas(32) float stored_[kStored * (kStored + 1)];
  alignas(32) float basis_[kUnknowns][kArea];
  alignas(32) float xs_[kArea], ys_[kArea], seen_[kArea], residual_[kArea];
};

Alignment align(const Pyramid& pyramid, const AlignmentStart& start) {
  return Aligner(pyramid[start.level], start).run();
}
