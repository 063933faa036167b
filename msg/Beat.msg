# One drone's stretch of a patrol.
string station
string side          # left: towards the line's start; or right
float64 turn         # m along the line
float64 altitude     # m above its pad
float64 trip         # s, out and back
float64 longest_gap  # s
string pool
