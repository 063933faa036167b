string drone
string activity                  # for people to read
bool in_the_air
bool in_service
float64 charge                   # NaN if unknown
float64 forecast_landing_charge  # NaN on the ground
float64 base_rate
float64 rate_per_payload
