# A day of deliveries to start from. Try it as it is:
#   dronesched plan scenario.yaml
#   dronesched fly scenario.yaml --sim
# A quantity is a number with a unit (0.7 lb, 36 km/h, 15 %). A bare number is SI.
# The figures and places are made up. Replace them all before a real drone flies.
format: 1

drone_types:
  courier:
    speed: 12 m/s                 # in cruise
    max_payload: 2 kg
    reserve: 15 %                 # the charge that every flight must land with
    # Drain is base + per_payload x the mass aboard. `dronesched fit` finds both from your flight logs.
    consumption: {base: 3.4 %/min, per_payload: 1.3 %/min/kg}
    # max_flight_time: 25 min
    # failure: {scale: 200 min, shape: 1}   # Weibull; for `plan --objective loss`

flight:                           # what is left out takes the default timing
  altitude: 30 m                  # the lowest cruise height
  service: 10 s                   # at each stop
  turnaround: 3 min               # to load and swap the battery

depots:                           # WGS 84 degrees; this is PX4's default home, in Zurich
  - {id: hub, lat: 47.397742, lon: 8.545594}

fleet:                            # leave it out to learn how many flights the day needs
  - {id: alpha, type: courier, depot: hub, link: "udpin://127.0.0.1:14540"}
  - {id: bravo, type: courier, depot: hub, link: "udpin://127.0.0.1:14541"}

orders: orders.csv                # CSV, TSV, xlsx or GeoJSON points, relative to this file
# weight_unit: kg                 # for a table that does not give the unit itself

# wind: {speed: 4 m/s, from: 270 deg}
# no_fly: zones.geojson           # GeoJSON, KML or a QGroundControl plan
