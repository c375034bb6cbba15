# One joint of a figure, with the link that ends at it. Pixels are those of the input image.

string name
string parent               # the joint at which that link starts; empty for the root
float32[2] position         # px: x, y
float32[2] velocity         # px/s
float32[4] covariance       # px^2: xx, xy, yx, yy
float32 angle               # rad: of the link, from the image's x axis towards y; 0 for the root
NormalizedPoint normalized  # the position, undistorted
