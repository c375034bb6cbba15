// Lenses, and the camera's own motion.
#include "../egomotion.hpp"
#include "../lens.hpp"
#include "arrays.hpp"

namespace ft {
namespace {

const Lens& as_lens(const Array<double>& array) {
  require_shape(array, {sizeof(Lens) / sizeof(double)}, "a lens");
  return *reinterpret_cast<const Lens*>(array.data());
}

const Vector* as_vectors(const Array<double>& array, py::ssize_t count, const char* name) {
  require_shape(array, {count, 3}, name);
  return reinterpret_cast<const Vector*>(array.data());
}

Array<double> array_of(const Vector& v) { return Array<double>(Shape{3}, &v.x); }
Array<double> array_of(const Matrix& m) { return Array<double>(Shape{3, 3}, &m.rows[0].x); }

Array<double> radial_factors(const Array<double>& lens_array, const Array<double>& squares) {
  const Lens& lens = as_lens(lens_array);
  require_shape(squares, {kAny}, "squares");
  Array<double> factors(squares.size());
  std::transform(squares.data(), squares.data() + squares.size(), factors.mutable_data(),
                 [&](double square) { return lens.radial(square).factor; });
  return factors;
}

Array<double> project(const Array<double>& lens_array, const Array<double>& point_array,
                      double least_cosine) {
  const Lens& lens = as_lens(lens_array);
  Shape shape = leading_shape(point_array, {3}, "points");
  shape.push_back(2);
  Array<double> pixels(shape);
  const Vector* points = reinterpret_cast<const Vector*>(point_array.data());
  Point* out = reinterpret_cast<Point*>(pixels.mutable_data());
  const py::ssize_t count = pixels.size() / 2;
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i) out[i] = lens.pixel(points[i], least_cosine);
  }
  return pixels;
}

RadialTable as_table(const Array<double>& radii) {
  require_shape(radii, {2, kAny}, "radii");
  require(radii.shape(1) >= 1 && radii.shape(1) < 1 << 24, "radii must be from 1 to 2^24");
  return {radii.data(), radii.data() + radii.shape(1), int(radii.shape(1))};
}

py::object undistort_pixels(const Array<double>& lens_array, const Array<double>& radii,
                            const Array<double>& pixel_array) {
  const Lens& lens = as_lens(lens_array);
  const RadialTable table = as_table(radii);
  const Point* pixels = as_points(pixel_array, kAny, "pixels");
  const py::ssize_t count = pixel_array.shape(0);
  Array<double> positions(Shape{count, 2}), jacobians(Shape{count, 2, 2});
  Point* position = reinterpret_cast<Point*>(positions.mutable_data());
  Warp* jacobian = reinterpret_cast<Warp*>(jacobians.mutable_data());
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i) {
      const Ray ray = undistort(lens, table, pixels[i]);
      position[i] = ray.position, jacobian[i] = ray.jacobian;
    }
  }
  return named("positions"_a = positions, "jacobians"_a = jacobians);
}

// Each pixel's unit ray, and where a turned camera sees a far point on it. The warp maps offsets
// around the pixel to offsets around that place.
py::object transfer(const Array<double>& source_array, const Array<double>& radii,
                    const Array<double>& target_array, double least_cosine,
                    const Array<double>& rotation_array, const Array<double>& pixel_array) {
  const Lens &source = as_lens(source_array), &target = as_lens(target_array);
  const RadialTable table = as_table(radii);
  const Vector* rows = as_vectors(rotation_array, 3, "rotation");
  const Matrix rotation{{rows[0], rows[1], rows[2]}};
  const Point* pixels = as_points(pixel_array, kAny, "pixels");
  const py::ssize_t count = pixel_array.shape(0);
  Array<double> direction_array(Shape{count, 3});
  Vector* directions = reinterpret_cast<Vector*>(direction_array.mutable_data());
  Output<Point> positions(count);
  Output<Warp> warps(count);
  {
    py::gil_scoped_release release;
    constexpr double kNudge = 0.01;  // px
    const auto seen = [&](Point ray) {
      return target.pixel(rotation * Vector{ray.x, ray.y, 1}, least_cosine);
    };
    for (py::ssize_t i = 0; i < count; ++i) {
      const auto [ray, slope] = undistort(source, table, pixels[i]);
      directions[i] = 1 / std::sqrt(1 + squared_length(ray)) * Vector{ray.x, ray.y, 1};
      const Point place = positions[i] = seen(ray);
      const Point by_x = (seen(ray + kNudge * Point{slope.xx, slope.yx}) - place) / kNudge;
      const Point by_y = (seen(ray + kNudge * Point{slope.xy, slope.yy}) - place) / kNudge;
      warps[i] = {by_x.x, by_y.x, by_x.y, by_y.y};
    }
  }
  return named("directions"_a = direction_array, "positions"_a = positions.array,
               "warps"_a = warps.array);
}

Array<double> rotation_matrix(const Array<double>& vector) {
  require_shape(vector, {3}, "a rotation vector");
  return array_of(rotation_of({vector.at(0), vector.at(1), vector.at(2)}));
}

int match_count(const Array<double>& matches) {
  require(matches.shape(0) >= 1 && matches.shape(0) < 1 << 24, "matches must be from 1 to 2^24");
  return int(matches.shape(0));
}

py::object fit_turn(const Array<double>& turned_array, const Array<double>& seen_array,
                    const Array<double>& prior_array, int rounds, double medians, double least_miss,
                    double epipole_radius, int trials) {
  const Vector* turned = as_vectors(turned_array, kAny, "turned");
  const int count = match_count(turned_array);
  const Vector* seen = as_vectors(seen_array, count, "seen");
  const Vector* prior = as_vectors(prior_array, 3, "prior");
  require(rounds >= 1 && trials >= 1, "rounds and trials must be positive");
  Array<double> misses(count);
  double* out = misses.mutable_data();
  TurnCorrection found;
  {
    py::gil_scoped_release release;
    const Matrix spread{{prior[0], prior[1], prior[2]}};
    found = turn_correction({turned, seen, count, spread, epipole_radius, trials},
                            {rounds, medians, least_miss}, out);
  }
  return named("vector"_a = array_of(found.vector), "information"_a = array_of(found.information),
               "misses"_a = misses);
}

}  // namespace

void bind_geometry(py::module_& module) {
  module.def("radial_factors", radial_factors);
  module.def("project", project);
  module.def("undistort", undistort_pixels);
  module.def("transfer", transfer);
  module.def("rotation_matrix", rotation_matrix);
  module.def("fit_turn", fit_turn);
}

}  // namespace ft
