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

// Two cameras, and the rotation from the first to the second.
class TurnedCameras {
 public:
  // The tuple that `Camera.turned_to` returns.
  using Argument = std::tuple<Array<double>, Array<double>, Array<double>, double, Array<double>>;

  struct Transfer {
    Vector direction;  // the pixel's unit ray
    Point position;    // where the second camera sees a far point on that ray
    Warp warp;         // from offsets around the pixel to offsets around that position
  };

  explicit TurnedCameras(const Argument& given)
      : source_(as_lens(std::get<0>(given))),
        table_(as_table(std::get<1>(given))),
        target_(as_lens(std::get<2>(given))),
        least_cosine_(std::get<3>(given)) {
    std::copy_n(as_vectors(std::get<4>(given), 3, "rotation"), 3, rotation_.rows);
  }

  // Where the second camera sees the point `ray`, once it is turned and then shifted.
  Point seen(Vector ray, Vector shift = {0, 0, 0}) const {
    return target_.pixel(rotation_ * ray + shift, least_cosine_);
  }

  Transfer transfer(Point pixel) const {
    constexpr double kNudge = 0.01;  // px
    const auto [ray, slope] = undistort(source_, table_, pixel);
    const Point place = seen({ray.x, ray.y, 1});
    const Point by_x = seen({ray.x + kNudge * slope.xx, ray.y + kNudge * slope.yx, 1}) - place;
    const Point by_y = seen({ray.x + kNudge * slope.xy, ray.y + kNudge * slope.yy, 1}) - place;
    return {1 / std::sqrt(1 + squared_length(ray)) * Vector{ray.x, ray.y, 1}, place,
            {by_x.x / kNudge, by_y.x / kNudge, by_x.y / kNudge, by_y.y / kNudge}};
  }

 private:
  const Lens& source_;
  const RadialTable table_;
  const Lens& target_;
  const double least_cosine_;
  Matrix rotation_;
};

py::object transfer(const TurnedCameras::Argument& given, const Array<double>& pixel_array) {
  const TurnedCameras cameras(given);
  const Point* pixels = as_points(pixel_array, kAny, "pixels");
  const py::ssize_t count = pixel_array.shape(0);
  Array<double> direction_array(Shape{count, 3});
  Vector* directions = reinterpret_cast<Vector*>(direction_array.mutable_data());
  Output<Point> positions(count);
  Output<Warp> warps(count);
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i) {
      const auto found = cameras.transfer(pixels[i]);
      directions[i] = found.direction, positions[i] = found.position, warps[i] = found.warp;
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
