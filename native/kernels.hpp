// The pixel loops, as one table of functions per instruction set.
//
// Kernels trust the shapes of their arrays, which the bindings check. They never trust a
// coordinate: any value, NaN included, is clamped before it becomes an address.
#pragma once

#include "figure.hpp"
#include "geometry.hpp"

namespace ft {

constexpr int kMaxSample = 160;  // side of the largest sampled window
constexpr int kPatch = 16;       // side of an aligned patch
constexpr int kStored = 32;      // side of a stored patch: the margin feeds gradients and blur
constexpr int kDescriptor = 8;   // side of a descriptor, one level above its patch
constexpr int kDescriptorArea = kDescriptor * kDescriptor;

struct AlignmentStart {
  const std::uint8_t* stored;  // kStored x kStored
  int level;
  Point offset;  // of the point from the patch's centre, in pixels of `level`
  Point position;
  Warp warp;
  double warp_sigma;  // prior standard deviation of each element of `warp`
  bool fit_blur;
};

struct Alignment {
  Point position;
  Warp warp;
  Warp covariance;  // of the position, were the residuals independent
  double correlation;
  double residual;    // root mean square, in grey levels
  double contrast;    // standard deviation of the image under the patch
  double gain;        // that contrast over the stored patch's
  double blur;        // second moment of the fitted filter, px^2; 0 if none was fitted
  double smoothness;  // correlation between neighbouring residuals
};

struct MotionRegion {
  Point centre, radii;  // of a rectangle
  Point guess;          // of its shift
  double tolerance;     // grey levels by which an inlier may differ
  int top;              // the coarsest level to use
  bool dense;           // 48 x 48 samples, not 16 x 16
};

struct AffineMotion {
  Point shift;  // of the region's centre
  Warp warp;    // about that centre
  double inlier_share;
  double bias;  // change of brightness
};

constexpr int kCell = 4;         // side of a cell of gradient features
constexpr int kDirections = 12;  // gradient directions that a cell counts

constexpr int kChannelBlock = 4;  // a correlation filter has a multiple of so many channels
constexpr int kMaxChannels = 64;
constexpr int kMaxSamples = 64;  // training samples of a correlation filter

// An image of histogram bins, `depth` to a pixel. Bins from `count` up mark pixels to leave out.
struct BinImage {
  const std::uint16_t* data;
  int width, height, depth, count;
};

// The ellipse under a kernel, whose profile is Epanechnikov's or a Gaussian.
struct Ellipse {
  Point centre, radii;
  bool gaussian;
};

struct TemplateMatch {
  int planes, window_size, patch_size;
  const float* weights;  // along either axis of the patch; they sum to 1
  float most_gain;
  float brightness_price, tint_price;  // of a squared difference in the mean: first plane, others
};

// Mean squared gradients along the weakest and the strongest direction.
struct Structure {
  double weak, strong;
};

struct CurvePeak {
  double place;      // among the curve's nodes: 1.5 is midway between the second and the third
  double score;      // correlation there; -1 if the curve misses the image
  double runner_up;  // the best correlation elsewhere
};

struct Kernels {
  const char* instruction_set;
  void (*sample)(const Image&, Point centre, const Warp&, int size, float* out);
  void (*correlate)(const float* window, int window_size, const float* patch, int patch_size,
                    float* surface);
  void (*strongest_peaks)(const float* surface, int size, int count, Peak* out);
  Peak (*flow)(const Pyramid& before, const Pyramid& after, Point origin, Point guess,
               const Warp& back, int top, int bottom);
  Alignment (*align)(const Pyramid&, const AlignmentStart&);
  void (*find_corners)(const Image&, float threshold, std::vector<Peak>& out);
  Point (*refine_corner)(const Image&, Point);
  void (*squared_differences)(const float* window, int window_size, const float* patch,
                              int patch_size, float* surface);
  AffineMotion (*affine_motion)(const Pyramid& before, const Pyramid& after, const MotionRegion&);
  void (*gradient_cells)(const float* window, int size, float* out);
  void (*kernel_histogram)(const BinImage&, const Ellipse&, double* out);
  Point (*shifted_mean)(const BinImage&, const Ellipse&, const double* weights);
  // With a `reference` state, other branches hide a link where they are in that state.
  void (*register_figure)(const FigureProblem&, const double* reference, const FigureFit&);
  void (*template_costs)(const TemplateMatch&, const float* window, const float* patch,
                         float* surface);
  Structure (*corner_structure)(const Image&, Point);
  CurvePeak (*search_curve)(const Image&, const Point* nodes, int count, Point across,
                            const float* patch, const float* weights, int side);
  // The kStored x kStored pixels from `left` and `top`, with `blur` of each going to each
  // neighbour.
  void (*store_patch)(const Image&, int left, int top, float blur, std::uint8_t* out);
  // Each match's signed Sampson distance from the geometry of most voters; all NaN if they are
  // under `fewest`. Only voters without a NaN take part. Equal input gives equal output.
  void (*epipolar_distances)(const Point* before, const Point* after, const bool* voters, int count,
                             double tolerance, int fewest, double* out);
  void (*halved_tints)(const Image& bgr, float gain, std::uint8_t* red, std::uint8_t* blue);
  void (*describe_patch)(const std::uint8_t* stored, Point offset, const Warp&, float* out);
  float (*compare_descriptor)(const float* descriptor, const Image&, Point);
  void (*filter_gradient)(const float* samples, const float* weights, int count, int channels,
                          const float* filter, float label, float* out);
  void (*ring_histogram)(const BinImage&, Point centre, Point radii, double width, double* out);
  void (*back_project)(const BinImage&, const double* values, float* out);
};

const Kernels& baseline_kernels();  // SSE2 on x86-64, NEON on arm64
const Kernels* avx2_kernels();      // null where the processor has no AVX2

}  // namespace ft
