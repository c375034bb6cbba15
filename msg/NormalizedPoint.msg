# A point in undistorted normalised coordinates (x/z, y/z in the optical frame).

bool valid             # no unit; false, with all else zero, without a calibration that fits
float32[2] position    # no unit: x/z, y/z
float32[2] velocity    # 1/s
float32[4] covariance  # no unit: xx, xy, yx, yy
