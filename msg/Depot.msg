string id
Place place
float64 cost 1.0  # of opening a candidate site
