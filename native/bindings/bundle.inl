// Landmarks and the poses that see them.
#include "../bundle.hpp"
#include "arrays.hpp"

namespace ft {
namespace {

template <class Record>
const Record* as_records(const Array<double>& array, std::initializer_list<py::ssize_t> shape,
                         const char* name) {
  require_shape(array, shape, name);
  return reinterpret_cast<const Record*>(array.data());
}

py::object ray_innovations(const Array<double>& pose_array, const Array<double>& twist_array,
                           const Array<double>& error_array, const Array<double>& point_array,
                           const Array<double>& covariance_array, const Array<double>& seen_array,
                           double noise) {
  const auto* pose = as_records<Matrix4>(pose_array, {4, 4}, "the pose");
  const auto* twist = as_records<Twist>(twist_array, {6}, "the twist");
  const auto* sensor = as_records<SensorErrors>(error_array, {2}, "the sensor's errors");
  const auto* points = as_records<Homogeneous>(point_array, {kAny, 4}, "points");
  const py::ssize_t count = point_array.shape(0);
  const auto* covariances = as_records<Matrix4>(covariance_array, {count, 4, 4}, "covariances");
  const auto* seen = as_records<Observation>(seen_array, {count, 9}, "observations");
  Array<double> errors(Shape{count, 2}), jacobians(Shape{count, 2, 6});
  double *error = errors.mutable_data(), *jacobian = jacobians.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i) {
      const RayInnovation found =
          ray_innovation(*pose, *twist, *sensor, points[i], covariances[i], seen[i], noise);
      for (int r = 0; r < 2; ++r) {
        *error++ = found.error[r];
        jacobian = std::copy_n(found.by_pose[r], 6, jacobian);
      }
    }
  }
  return named("errors"_a = errors, "jacobians"_a = jacobians);
}

py::object adjust_bundle(const Array<double>& poses, const Array<double>& twists,
                         const Array<double>& errors, const Array<double>& points,
                         const Array<double>& observations, const Array<bool>& voters,
                         const Array<double>& noise, double cauchy_scale,
                         const Array<double>& prior, const Array<double>& pull) {
  Bundle bundle{};
  bundle.poses = as_records<Matrix4>(poses, {kAny, 4, 4}, "poses");
  bundle.points = as_records<Homogeneous>(points, {kAny, 4}, "points");
  const py::ssize_t frames = poses.shape(0), count = points.shape(0), size = 6 * frames + 2;
  require(frames >= 1 && frames <= 100 && count < 1 << 24, "frames must be from 1 to 100");
  bundle.frames = int(frames), bundle.count = int(count);
  bundle.twists = as_records<Twist>(twists, {frames, 6}, "twists");
  bundle.errors = *as_records<SensorErrors>(errors, {2}, "the sensor's errors");
  bundle.observations = as_records<Observation>(observations, {count, frames, 9}, "observations");
  require_shape(voters, {count}, "voters");
  require_shape(noise, {2}, "noise");
  bundle.voters = voters.data(), bundle.cauchy_scale = cauchy_scale;
  std::copy_n(noise.data(), 2, bundle.noise);
  require_shape(prior, {size, size}, "the prior");
  require_shape(pull, {size}, "the prior's pull");

  Array<double> information(Shape{size, size}, prior.data()), step(Shape{size}, pull.data());
  Array<double> moved(Shape{count, 4}), covariances(Shape{count, 4, 4}), misfits(Shape{count, 2});
  const BundleStep out{information.mutable_data(), step.mutable_data(),
                       reinterpret_cast<Homogeneous*>(moved.mutable_data()),
                       reinterpret_cast<Matrix4*>(covariances.mutable_data()),
                       reinterpret_cast<Point*>(misfits.mutable_data())};
  bool solved;
  {
    py::gil_scoped_release release;
    solved = bundle_step(bundle, out);
  }
  return named("solved"_a = solved, "step"_a = step, "information"_a = information,
               "points"_a = moved, "covariances"_a = covariances, "misfits"_a = misfits);
}

}  // namespace

void bind_bundle(py::module_& module) {
  module.def("ray_innovations", ray_innovations);
  module.def("adjust_bundle", adjust_bundle);
}

}  // namespace ft
