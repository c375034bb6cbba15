// The filters' steps, batched over N tracks of r models each.
#include "../filter_steps.hpp"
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
py::object mix_models(const Array<double>& means, const Array<double>& covariances,
                      const Array<double>& log_weights, const Array<double>& switching) {
  const Gaussians in(means, covariances), out(in.count, in.kinds, in.size);
  require_shape(log_weights, {in.count, in.kinds}, "log weights");
  require_shape(switching, {in.kinds, in.kinds}, "switching");
  Array<double> predicted(Shape{in.count, in.kinds});
  double* log_predicted = predicted.mutable_data();
  {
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
  return named("means"_a = out.means, "covariances"_a = out.covariances,
               "log_weights"_a = predicted);
}

// The time update at constant velocity, under each model's density of white acceleration.
py::object coast_models(const Array<double>& means, const Array<double>& covariances, double dt,
                        const Array<double>& densities) {
  const Gaussians in(means, covariances), out(in.count, in.kinds, in.size);
  require_shape(densities, {in.kinds}, "densities");
  require(in.size % 2 == 0, "a state must have a velocity for each position");
  {
    py::gil_scoped_release release;
    const auto step = in.size == 4 ? coast<4> : coast<0>;
    std::copy(in.mean(0), in.mean(in.count * in.kinds), out.mean(0));
    std::copy(in.covariance(0), in.covariance(in.count * in.kinds), out.covariance(0));
    for (py::ssize_t track = 0, i = 0; track < in.count; ++track)
      for (py::ssize_t k = 0; k < in.kinds; ++k, ++i)
        step(out.mean(i), out.covariance(i), int(in.size), dt, densities.data()[k]);
  }
  return named("means"_a = out.means, "covariances"_a = out.covariances);
}

// log(sum(exp(x))) of each row.
Array<double> log_sums(const Array<double>& values) {
  require_shape(values, {kAny, kAny}, "values");
  const py::ssize_t count = values.shape(0), width = values.shape(1);
  Array<double> sums(count);
  double* out = sums.mutable_data();
  for (py::ssize_t i = 0; i < count; ++i) {
    const double* row = values.data() + i * width;
    const double most = width ? *std::max_element(row, row + width) : -INFINITY;
    double total = 0;
    for (py::ssize_t k = 0; k < width; ++k) total += row[k] == most ? 1 : std::exp(row[k] - most);
    out[i] = most + std::log(total);
  }
  return sums;
}

// Without `update`, the returned means and covariances are empty.
py::object measure_positions(const Array<double>& means, const Array<double>& covariances,
                             const Array<double>& position_array, const Array<double>& noise_array,
                             bool update) {
  const Gaussians in(means, covariances), out(update ? in.count : 0, in.kinds, in.size);
  require(in.size >= 2 && in.size <= kLargestState, "a state must have from 2 to 16 entries");
  const Point* positions = as_points(position_array, in.count, "positions");
  const Warp* noise = as_warps(noise_array, in.count);
  Array<double> distances2(Shape{in.count, in.kinds}), log_densities(Shape{in.count, in.kinds});
  double *distance2 = distances2.mutable_data(), *log_density = log_densities.mutable_data();
  {
    py::gil_scoped_release release;
    const auto step = in.size == 4 ? correct<4> : correct<0>;
    for (py::ssize_t track = 0, i = 0; track < in.count; ++track)
      for (py::ssize_t k = 0; k < in.kinds; ++k, ++i) {
        const int size = int(in.size);
        const Innovation seen(in.mean(i), in.covariance(i), size, positions[track], noise[track]);
        distance2[i] = seen.distance2, log_density[i] = seen.log_density;
        if (update)
          step(in.mean(i), in.covariance(i), size, seen, noise[track], out.mean(i),
               out.covariance(i));
      }
  }
  return named("means"_a = out.means, "covariances"_a = out.covariances,
               "distances2"_a = distances2, "log_densities"_a = log_densities);
}

py::object control_velocities(const Array<double>& means, const Array<double>& covariances,
                              const Array<double>& memory, const Array<double>& input,
                              const Array<double>& variance) {
  const Gaussians in(means, covariances), out(in.count, in.kinds, in.size);
  require_shape(memory, {in.count, in.kinds}, "memory");
  require_shape(variance, {in.count, in.kinds}, "variance");
  require_shape(input, {in.count, in.kinds, kAny}, "control");
  const py::ssize_t axes = input.shape(2), total = in.count * in.kinds;
  require(axes <= in.size, "the control input must not be larger than the state");
  {
    py::gil_scoped_release release;
    std::copy(in.mean(0), in.mean(total), out.mean(0));
    std::copy(in.covariance(0), in.covariance(total), out.covariance(0));
    for (py::ssize_t i = 0; i < total; ++i)
      control(out.mean(i), out.covariance(i), int(in.size), memory.data()[i],
              input.data() + i * axes, int(axes), variance.data()[i]);
  }
  return named("means"_a = out.means, "covariances"_a = out.covariances);
}

}  // namespace

void bind_filters(py::module_& module) {
  module.def("merge_models", merge_models);
  module.def("mix_models", mix_models);
  module.def("coast_models", coast_models);
  module.def("log_sums", log_sums);
  module.def("measure_positions", measure_positions);
  module.def("control_velocities", control_velocities);
}

}  // namespace ft
