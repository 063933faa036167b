string id
Place place
float64 weight  # kg
bool has_value  # true: value, not weight, counts in the expected loss
float64 value
bool split      # may travel in parts if no drone lifts it whole
