string id       # a pack with a new id is taken to be a new pack
string place    # shelf, charger, arm (on its way into a drone) or drone
string drone    # with arm and drone
float64 charge  # 0 to 1; NaN: unknown
