string drone
string activity                  # for people to read
bool in_the_air
bool in_service
float64 charge                   # NaN if unknown
float64 forecast_landing_charge  # NaN on the ground
float64 base_rate
float64 rate_per_payload
float64 flights_learned          # how many flights the rates come from
bool held
bool in_touch                    # false: the fields below are as last heard
float64 age                      # s of real time since it was heard; NaN if it never was
float64 latitude                 # degrees, WGS 84; NaN if unknown
float64 longitude
float64 height                   # m above home
float64 ground_speed             # m/s
Place[] path                     # what is left of its mission, by latitude and longitude
