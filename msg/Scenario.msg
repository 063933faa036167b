# A scenario with nothing in it stands for the file in the node's scenario parameter.
DroneType[] drone_types
Depot[] depots
Depot[] sites
Drone[] fleet             # empty: as many drones as there are flights
Order[] orders
FlightProfile flight
bool has_origin           # needed only to mix places on the map with places on the globe
float64 origin_latitude
float64 origin_longitude
float64 wind_east         # m/s: where the air goes
float64 wind_north
Zone[] no_fly
float64 clearance 30.0    # m that legs and pads keep from those zones
string date               # of the day, like 2026-06-01; empty: none
