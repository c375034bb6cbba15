// Images, points and warps.
#pragma once

#include <cstdint>
#include <vector>

namespace ft {

// A contiguous 8-bit image of at least 2 x 2 pixels.
struct Image {
  const std::uint8_t* data;
  int width;
  int height;
};

// Pixel i of level L lies at 2^L * i in level 0.
using Pyramid = std::vector<Image>;

struct Point {
  double x, y;
};

struct Vector {
  double x, y, z;
};

// The linear part of an affine map, row by row.
struct Warp {
  double xx, xy, yx, yy;
};

struct Peak {
  Point position;
  double score;
};

}  // namespace ft
