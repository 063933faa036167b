float64 latitude   # degrees, WGS 84
float64 longitude
bool on_map        # true: x and y hold the place instead
float64 x          # m east of the scenario's origin
float64 y          # m north of it
bool has_elevation # false: an order is level with the nearest depot, and a depot is at 0
float64 elevation  # m
