float64 length          # m of a straight line; or
Place[] path            # a real one, by latitude and longitude
float64 tolerance 10.0  # m that the track may stray from the path
SwapSite[] sites        # or
float64 site_spacing    # m
float64 revisit         # s, everywhere; 0: no limit
RevisitLimit[] watch
DroneType drone_type
FlightProfile flight
BatteryPolicy batteries
