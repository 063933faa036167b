string id
string rack
float64 health  # its capacity over a new pack's
float64 charge  # NaN: unknown
uint32 flights
bool retire     # it is due to be replaced
