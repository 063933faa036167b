float64 latitude   # degrees, WGS 84
float64 longitude
bool on_map        # true: x and y hold the place instead
float64 x          # m east of the scenario's origin
float64 y          # m north of it
