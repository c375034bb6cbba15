# One object in metres. Its position is the middle of its visible surface.

uint8 NEW=0       # started in this image
uint8 TRACKED=1   # seen in this image
uint8 COASTING=2  # predicted

uint64 id                       # no unit: as on ~/tracks
uint8 status                    # no unit: one of the constants above
float32 quality                 # no unit: 0 to 1
string label                    # the class that most of its recent detections had, or empty
geometry_msgs/Point position    # m
geometry_msgs/Vector3 velocity  # m/s
float64[36] covariance          # m and m/s, row by row: of x, y, z, vx, vy, vz
