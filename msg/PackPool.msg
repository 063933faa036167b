string id
uint32 packs     # those in the drones included
uint32 fewest    # with which no drone waits
uint32 chargers
float64 margin   # s by which a charge starts before the last moment
float64 life     # s
float64 cost     # over the horizon
