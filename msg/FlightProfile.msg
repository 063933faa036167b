bool ideal                # count cruise time only; the rest is then ignored
float64 altitude 30.0     # m: the lowest cruise height
float64 climb             # mean m/s; 0: PX4's timing
float64 descent
float64 service 10.0      # s
float64 turnaround 180.0  # s
float64 ceiling 120.0     # m
float64 separation 10.0   # m
bool gripper true         # false: a timed wait at each stop
float64 max_ground_speed 12.0  # m/s that a tailwind may bring it to
float64 hover_height 5.0       # m above a stop, for a drone that cannot land there
