// The filters' steps, batched over N tracks of r models each.
#include "../filter_steps.hpp"
#include "../kalman.hpp"
#include "arrays.hpp"

namespace ft {
namespace {

// Means (N x r x n) and their covariances.
struct Gaussians {
  Array<double> means, covariances;
  py::ssize_t count, kinds, size;

  Gaussians(const Array<double>& mean_array, const Array<double>& covariance_array)
      : means(mean_array), covariances(covariance_array) {
    require_shape(means, {kAny, kAny, kAny}, "means");
    count = means.shape(0), kinds = means.shape(1), size = means.shape(2);
    require_shape(covariances, {count, kinds, size, size}, "covariances");
    require(kinds < 1 << 16 && size < 1 << 12, "there are too many models, or entries of a state");
  }

  Gaussians(py::ssize_t count, py::ssize_t kinds, py::ssize_t size)
      : Gaussians(Array<double>(Shape{count, kinds, size}),
                  Array<double>(Shape{count, kinds, size, size})) {}

  double* mean(py::ssize_t index) const { return const_cast<double*>(means.data()) + index * size; }
  double* covariance(py::ssize_t index) const {
    return const_cast<double*>(covariances.data()) + index * size * size;
  }
};

py::object merge_models(const Array<double>& means, const Array<double>& covariances,
                        const Array<double>& shares) {
  const Gaussians in(means, covariances);
  require_shape(shares, {in.count, kAny, in.kinds}, "shares");
  const Gaussians out(in.count, shares.shape(1), in.size);
  {
    py::gil_scoped_release release;
    const auto step = in.size == 4 ? merge<4> : merge<0>;
    for (py::ssize_t i = 0; i < out.count * out.kinds; ++i) {
      const py::ssize_t first = i / out.kinds * in.kinds;
      step(in.mean(first), in.covariance(first), shares.data() + i * in.kinds, int(in.kinds),
           int(in.size), out.mean(i), out.covariance(i));
    }
  }
  return named("means"_a = out.means, "covariances"_a = out.covariances);
}

// Each model's start for the next step, and the log of its predicted probability.
class MixedModels {
 public:
  MixedModels(const Gaussians& in, const Array<double>& log_weights, const Array<double>& switching)
      : out(in.count, in.kinds, in.size), predicted_(Shape{in.count, in.kinds}) {
    require_shape(log_weights, {in.count, in.kinds}, "log weights");
    require_shape(switching, {in.kinds, in.kinds}, "switching");
    double* log_predicted = predicted_.mutable_data();
    py::gil_scoped_release release;
    const auto step = in.size == 4 ? merge<4> : merge<0>;
    const int kinds = int(in.kinds);
    std::vector<double> weights(kinds), shares(kinds);
    for (py::ssize_t first = 0; first < in.count * kinds; first += kinds) {
      for (int k = 0; k < kinds; ++k) weights[k] = std::exp(log_weights.data()[first + k]);
      for (int to = 0; to < kinds; ++to) {
        double total = 0;
        for (int k = 0; k < kinds; ++k)
          total += shares[k] = weights[k] * switching.data()[k * kinds + to];
        for (double& share : shares) share /= total;
        log_predicted[first + to] = std::log(total);
        step(in.mean(first), in.covariance(first), shares.data(), kinds, int(in.size),
             out.mean(first + to), out.covariance(first + to));
      }
    }
  }

  py::object outputs() const {
    return named("means"_a = out.means, "covariances"_a = out.covariances,
                 "log_weights"_a = predicted_);
  }

  const Gaussians out;

 private:
  Array<double> predicted_;
};

py::object mix_models(const Array<double>& means, const Array<double>& covariances,
                      const Array<double>& log_weights, const Array<double>& switching) {
  return MixedModels({means, covariances}, log_weights, switching).outputs();
}

// Mixes the models of points, steers their velocities, and moves them on by `dt`.
py::object predict_points(const Array<double>& means, const Array<double>& covariances,
                          const Array<double>& log_weights, const Array<double>& switching,
                          const Array<double>& velocity_array, const Array<double>& steps,
                          const Array<double>& memory, const Array<double>& variances, double dt,
                          const Array<double>& densities) {
  require_shape(means, {kAny, kAny, kPointState}, "means");
  const MixedModels mixed({means, covariances}, log_weights, switching);
  const Gaussians& out = mixed.out;
  const Point* velocities = as_points(velocity_array, out.count, "velocities");
  require_shape(steps, {out.count, out.kinds, 2}, "steps");
  require_shape(memory, {out.count, out.kinds}, "memory");
  require_shape(variances, {out.count, out.kinds}, "variances");
  require_shape(densities, {out.kinds}, "densities");
  {
    py::gil_scoped_release release;
    for (py::ssize_t track = 0, i = 0; track < out.count; ++track)
      for (py::ssize_t k = 0; k < out.kinds; ++k, ++i) {
        const Point step = reinterpret_cast<const Point*>(steps.data())[i];
        const double kept = memory.data()[i];
        steer(out.mean(i), out.covariance(i), kept, step / dt - kept * velocities[track],
              variances.data()[i] / (dt * dt));
        coast(out.mean(i), out.covariance(i), dt, densities.data()[k]);
      }
  }
  return mixed.outputs();
}

// Updates each track's models by its measurement, which may be clutter of the given log density.
py::object update_models(const Array<double>& means, const Array<double>& covariances,
                         const Array<double>& log_weights, const Array<double>& measurements,
                         const Array<double>& noise, const Array<double>& matrix,
                         const Array<double>& clutter) {
  const Gaussians in(means, covariances), out(in.count, in.kinds, in.size);
  require_shape(log_weights, {in.count, in.kinds}, "log weights");
  require_shape(matrix, {kAny, in.size}, "the measurement matrix");
  const py::ssize_t m = matrix.shape(0);
  require_shape(measurements, {in.count, m}, "measurements");
  require_shape(noise, {in.count, m, m}, "noise");
  require_shape(clutter, {in.count}, "clutter");
  Array<double> new_weights(Shape{in.count, in.kinds}), distances2(Shape{in.count, in.kinds});
  double *weights = new_weights.mutable_data(), *distances = distances2.mutable_data();
  Output<double> log_likelihoods(in.count);
  {
    py::gil_scoped_release release;
    KalmanUpdate step(matrix.data(), int(m), int(in.size));
    for (py::ssize_t track = 0; track < in.count; ++track) {
      const double* own_noise = noise.data() + track * m * m;
      const py::ssize_t first = track * in.kinds, end = first + in.kinds;
      for (py::ssize_t i = first; i < end; ++i) {
        step.innovate(in.mean(i), in.covariance(i), measurements.data() + track * m, own_noise);
        const double densities[2] = {step.log_density, clutter.data()[track]};
        const double either = log_sum(densities, 2);
        step.correct(in.mean(i), in.covariance(i), own_noise, std::exp(densities[0] - either),
                     out.mean(i), out.covariance(i));
        weights[i] = log_weights.data()[i] + either;
        distances[i] = step.distance2;
      }
      log_likelihoods[track] = log_sum(weights + first, int(in.kinds));
      for (py::ssize_t i = first; i < end; ++i) weights[i] -= log_likelihoods[track];
    }
  }
  return named("means"_a = out.means, "covariances"_a = out.covariances,
               "log_weights"_a = new_weights, "distances2"_a = distances2,
               "log_likelihoods"_a = log_likelihoods.array);
}

// log(sum(exp(x))) of each row.
Array<double> log_sums(const Array<double>& values) {
  require_shape(values, {kAny, kAny}, "values");
  const py::ssize_t count = values.shape(0), width = values.shape(1);
  Output<double> sums(count);
  for (py::ssize_t i = 0; i < count; ++i) sums[i] = log_sum(values.data() + i * width, int(width));
  return sums.array;
}

// Measurements of position, each of the track in `rows`.
struct Positions {
  Positions(const Gaussians& models, const Array<std::int64_t>& row_array,
            const Array<double>& position_array, const Array<double>& noise_array)
      : rows(as_indices(row_array, kAny, models.count, "rows")),
        count(row_array.shape(0)),
        values(as_points(position_array, count, "positions")),
        noise(as_warps(noise_array, count)) {}

  const std::int64_t* rows;
  py::ssize_t count;
  const Point* values;
  const Warp* noise;
};

// The negative log of each measurement's mixed likelihood, or infinity outside all models' gates.
// The width of a model's Gaussian costs at most `max_width_cost`.
Array<double> gate_positions(const Array<double>& means, const Array<double>& covariances,
                             const Array<double>& log_weights, const Array<std::int64_t>& rows,
                             const Array<double>& positions, const Array<double>& noise,
                             double gate, double max_width_cost) {
  const Gaussians models(means, covariances);
  require(models.size >= 2, "a state must begin with a position");
  require_shape(log_weights, {models.count, models.kinds}, "log weights");
  const Positions measured(models, rows, positions, noise);
  Output<double> costs(measured.count);
  {
    py::gil_scoped_release release;
    std::vector<double> evidence(models.kinds);
    for (py::ssize_t m = 0; m < measured.count; ++m) {
      bool gated = false;
      for (py::ssize_t k = 0, i = measured.rows[m] * models.kinds; k < models.kinds; ++k, ++i) {
        const Innovation seen(models.mean(i), models.covariance(i), int(models.size),
                              measured.values[m], measured.noise[m]);
        gated |= seen.distance2 < gate;
        evidence[k] =
            log_weights.data()[i] - seen.distance2 / 2 - std::min(seen.width_cost, max_width_cost);
      }
      costs[m] = gated ? -log_sum(evidence.data(), int(models.kinds)) : INFINITY;
    }
  }
  return costs.array;
}

// Updates the models of the measured points, and combines those of every point. `distances2` are
// the squared normalised innovations of each model, and NaN where there was no measurement.
py::object update_points(const Array<double>& means, const Array<double>& covariances,
                         const Array<double>& log_weights, const Array<std::int64_t>& rows,
                         const Array<double>& positions, const Array<double>& noise) {
  require_shape(means, {kAny, kAny, kPointState}, "means");
  const Gaussians in(means, covariances), out(in.count, in.kinds, in.size);
  require_shape(log_weights, {in.count, in.kinds}, "log weights");
  const Positions measured(in, rows, positions, noise);
  Array<double> new_weights(Shape{in.count, in.kinds}), distances2(Shape{in.count, in.kinds});
  double *log_weight = new_weights.mutable_data(), *distance2 = distances2.mutable_data();
  Output<Point> combined(in.count), velocities(in.count);
  Output<Warp> spreads(in.count);
  {
    py::gil_scoped_release release;
    const int kinds = int(in.kinds);
    const py::ssize_t total = in.count * kinds;
    std::copy(in.mean(0), in.mean(total), out.mean(0));
    std::copy(in.covariance(0), in.covariance(total), out.covariance(0));
    std::copy_n(log_weights.data(), total, log_weight);
    std::fill_n(distance2, total, NAN);
    for (py::ssize_t m = 0; m < measured.count; ++m) {
      const py::ssize_t first = measured.rows[m] * kinds;
      for (py::ssize_t i = first; i < first + kinds; ++i) {
        const Warp& r = measured.noise[m];
        const Innovation seen(in.mean(i), in.covariance(i), kPointState, measured.values[m], r);
        correct(in.mean(i), in.covariance(i), seen, r, out.mean(i), out.covariance(i));
        distance2[i] = seen.distance2;
        log_weight[i] -= seen.distance2 / 2 + seen.width_cost;
      }
    }
    std::vector<double> shares(kinds);
    for (py::ssize_t track = 0; track < in.count; ++track) {
      const py::ssize_t first = track * kinds;
      const double norm = log_sum(log_weight + first, kinds);
      for (int k = 0; k < kinds; ++k) shares[k] = std::exp(log_weight[first + k] -= norm);
      double x[kPointState], p[kPointState * kPointState];
      merge<kPointState>(out.mean(first), out.covariance(first), shares.data(), kinds, 0, x, p);
      combined[track] = {x[0], x[1]}, velocities[track] = {x[2], x[3]};
      spreads[track] = {p[0], p[1], p[1], p[kPointState + 1]};
    }
  }
  return named("means"_a = out.means, "covariances"_a = out.covariances,
               "log_weights"_a = new_weights, "distances2"_a = distances2,
               "positions"_a = combined.array, "velocities"_a = velocities.array,
               "position_covariances"_a = spreads.array);
}

}  // namespace

void bind_filters(py::module_& module) {
  module.def("merge_models", merge_models);
  module.def("mix_models", mix_models);
  module.def("update_models", update_models);
  module.def("log_sums", log_sums);
  module.def("predict_points", predict_points);
  module.def("gate_positions", gate_positions);
  module.def("update_points", update_points);
}

}  // namespace ft
