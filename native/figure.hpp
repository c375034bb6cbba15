// What the registration of an articulated figure reads and writes.
#pragma once

#include "geometry.hpp"

namespace ft {

constexpr int kMaxLinks = 64;

// Links come after their parents. The state begins with the root joint's x and y.
struct Link {
  int parent;                 // the link at whose end this one starts; -1 for the root joint
  int angle_dof, length_dof;  // places in the state; a fixed length has -1
  int branch;
  double angle_offset, length;
  double depth;  // a link hides those of greater depth,
  double cover;  // out to this distance from its axis
};

// One degree of freedom's prior and limits.
struct Freedom {
  double rest, stiffness, damping, least, most, longest_step;
};

// A template's sample lies at share * length + along on the link's axis, and `across` beside it.
enum TemplatePlane {
  kShare,
  kAlong,
  kAcross,
  kColourWeight,
  kOutlineWeight,
  kValues,
  kTemplatePlanes = kValues + 4
};

struct FigureProblem {
  Image image;   // with four bytes a pixel: three of colour, one of how much it is the figure's
  Point origin;  // where its first pixel is, in the state's coordinates
  double pixel_size;
  const Link* links;
  const Freedom* freedoms;
  const float* templates;  // links x planes x samples
  int link_count, dofs, samples, iterations;
  double sigma;
  bool robust;
  double occluded_cost;  // of a sample that is hidden or off the image; negated: links hide nothing
  double shared_cost;    // of a limb's sample of silhouette that another branch also covers
};

struct FigureFit {
  double* state;
  const double* anchors;  // per joint, the root first: x, y, stiffness
  double* information;    // dofs x dofs, of the image alone
  double* costs;          // per link
  float* visibility;      // links x samples
};

}  // namespace ft
