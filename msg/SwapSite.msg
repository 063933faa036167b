string id
float64 at  # m along the line
float64 cost 1.0
