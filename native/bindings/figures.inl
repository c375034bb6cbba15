// Registration of a batch of poses.
#include <algorithm>

#include "arrays.hpp"

namespace ft {
namespace {

std::vector<Link> as_links(const Array<std::int64_t>& indices, const Array<double>& measures,
                           int dofs) {
  require_shape(indices, {kAny, 4}, "link indices");
  require_shape(measures, {indices.shape(0), 4}, "link measures");
  require(indices.shape(0) >= 1 && indices.shape(0) <= kMaxLinks,
          "a figure has from 1 to 64 links");
  std::vector<Link> links;
  for (py::ssize_t k = 0; k < indices.shape(0); ++k) {
    const std::int64_t* i = indices.data(k);
    const double* m = measures.data(k);
    require(i[0] >= -1 && i[0] < k, "a link must come after its parent");
    require(i[1] >= 0 && i[1] < dofs && i[2] >= -1 && i[2] < dofs,
            "a link names a place beyond the state");
    links.push_back({int(i[0]), int(i[1]), int(i[2]), int(i[3]), m[0], m[1], m[2], m[3]});
  }
  return links;
}

py::object register_figure(const Bytes& image, const Array<double>& origin, double pixel_size,
                           const Array<std::int64_t>& link_indices,
                           const Array<double>& link_measures, const Array<double>& freedoms,
                           const Array<float>& templates, const Array<double>& starts,
                           const Array<double>& anchors,
                           const std::optional<Array<double>>& reference, int iterations,
                           double sigma, bool robust, double occluded_cost, double shared_cost) {
  require_shape(image, {kAny, kAny, 4}, "the image");
  require_shape(origin, {2}, "origin");
  require_shape(starts, {kAny, kAny}, "states");
  const py::ssize_t count = starts.shape(0), dofs = starts.shape(1);
  require(dofs >= 2 && dofs <= 2 + 2 * kMaxLinks, "a state has from 2 to 130 values");
  const std::vector<Link> links = as_links(link_indices, link_measures, int(dofs));
  const py::ssize_t link_count = py::ssize_t(links.size());
  require_shape(freedoms, {dofs, 6}, "freedoms");
  require_shape(templates, {link_count, kTemplatePlanes, kAny}, "templates");
  const py::ssize_t samples = templates.shape(2);
  require(samples > 0 && samples % 8 == 0 && samples <= 256,
          "samples must be a multiple of 8, up to 256");
  require_shape(anchors, {count, link_count + 1, 3}, "anchors");
  if (reference) require_shape(*reference, {dofs}, "the reference");
  require(iterations >= 0 && sigma > 0 && pixel_size > 0,
          "iterations, sigma and pixel size must be positive");

  const FigureProblem problem{sized_image(image),
                              {origin.at(0), origin.at(1)},
                              pixel_size,
                              links.data(),
                              reinterpret_cast<const Freedom*>(freedoms.data()),
                              templates.data(),
                              int(link_count),
                              int(dofs),
                              int(samples),
                              iterations,
                              sigma,
                              robust,
                              occluded_cost,
                              shared_cost};
  Array<double> states(Shape{count, dofs}, starts.data()), information(Shape{count, dofs, dofs});
  Array<double> costs(Shape{count, link_count});
  Array<float> visibility(Shape{count, link_count, samples});
  const FigureFit first{states.mutable_data(), anchors.data(), information.mutable_data(),
                        costs.mutable_data(), visibility.mutable_data()};
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      kernels().register_figure(problem, reference ? reference->data() : nullptr,
                                {first.state + i * dofs, first.anchors + i * (link_count + 1) * 3,
                                 first.information + i * dofs * dofs, first.costs + i * link_count,
                                 first.visibility + i * link_count * samples});
  }
  return named("states"_a = states, "information"_a = information, "costs"_a = costs,
               "visibility"_a = visibility);
}

}  // namespace

void bind_figures(py::module_& module) {
  module.def("register_figure", register_figure, "image"_a, "origin"_a, "pixel_size"_a,
             "link_indices"_a, "link_measures"_a, "freedoms"_a, "templates"_a, "states"_a,
             "anchors"_a, "reference"_a, "iterations"_a, "sigma"_a, "robust"_a, "occluded_cost"_a,
             "shared_cost"_a);
}

}  // namespace ft
