string id
float64 speed                 # m/s
float64 max_payload           # kg
float64 reserve 0.15          # charge is 0 to 1 throughout
float64 base_rate             # charge a second, empty
float64 rate_per_payload      # charge a second for each kg aboard
float64 max_flight_time       # s; 0: no limit
float64 failure_scale         # s, of a Weibull law; 0: none
float64 failure_shape 1.0
bool failure_clock_per_leg
float64 full_charge 1.0       # what a freshly charged battery holds
