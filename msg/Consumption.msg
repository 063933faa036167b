std_msgs/Header header
float64 charge             # the reading without its noise; NaN if unknown
float64 charge_deviation
RateEstimate this_flight   # on the pack that is fitted
RateEstimate next_flight   # on another
