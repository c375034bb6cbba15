// Reprojection errors of landmarks, and one Gauss-Newton step of a bundle adjustment.
//
// A pose maps a camera's optical frame into the world. Its six unknowns are a shift and a rotation
// vector in the camera's own axes. A landmark is homogeneous, so that it may lie at infinity.
#pragma once

#include "vectors.hpp"

namespace ft {

struct Homogeneous {
  double at[4];
};

struct Matrix4 {
  double at[4][4];
};

struct Twist {
  Vector linear, angular;
};

// The unknowns that all frames share.
struct SensorErrors {
  double readout;           // seconds from the top row's exposure to the bottom row's
  double disparity_offset;  // pixels that the calibration adds to every disparity
};

// A landmark as one frame saw it. With `xx` zero, the frame did not see it.
struct Observation {
  double x, y, inverse_depth;
  double row;         // from -0.5 at the top of the image to 0.5 at its bottom
  double xx, yx, yy;  // the lower Cholesky factor of the covariance of x and y
  double depth_sigma;
  double per_disparity;  // inverse depth per pixel of disparity; zero for a depth camera
};

// In standard deviations of the observation and the landmark together.
struct RayInnovation {
  double error[2];
  double by_pose[2][6];
};

// NaN for a landmark that is not in front of the camera. `noise` scales the observation's sigmas.
RayInnovation ray_innovation(const Matrix4& pose, const Twist&, const SensorErrors&, const Homogeneous&,
                      const Matrix4& covariance, const Observation&, double noise);

struct Bundle {
  const Matrix4* poses;
  const Twist* twists;
  int frames;
  SensorErrors errors;
  const Homogeneous* points;
  const Observation* observations;  // for each point, one per frame
  const bool* voters;               // the other points follow the poses and do not move them
  int count;
  double noise[2];      // scales the sigmas of the rays, and of the inverse depths
  double cauchy_scale;  // in those sigmas
};

// The unknowns are six for each pose, and then the sensor's errors.
struct BundleStep {
  double* information;  // in: the prior's; out: with that of the points, which are eliminated
  double* step;         // in: the prior's information times its wish; out: the solution
  Homogeneous* points;
  Matrix4* covariances;  // of each point, if the poses were exact
  Point* misfits;        // squared and whitened, in the last frame: of the ray, and of the depth
};

// Returns false, with a step of zero, if the equations have no unique solution.
bool bundle_step(const Bundle&, const BundleStep&);

}  // namespace ft
