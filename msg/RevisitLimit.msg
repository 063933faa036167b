float64 start    # m along the line
float64 end      # equal to start for a point
float64 revisit  # s
