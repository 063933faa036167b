# A made-up pipeline of 5 km near Zurich, with a valve that needs watching more often.
#   dronesched patrol examples/patrol.yaml
#   dronesched fly examples/patrol.yaml --sim --fault east-left-2:weak_pack=1.4
drone_types:
  scout: {speed: 12 m/s, endurance: 20 min, reserve: 15 %}
flight: {altitude: 30 m, turnaround: 60 s}
patrol:
  path: pipeline.geojson
  revisit: 9 min
  watch:
    - {at: 3.2 km, revisit: 6 min}
  sites:
    - {id: pumphouse, at: 0.3 km}
    - {id: west, at: 1.3 km}
    - {id: hill, at: 2.4 km, cost: 3}
    - {id: east, at: 3.8 km}
    - {id: terminal, at: 4.8 km}
batteries:
  price: 150
  charge_rate: 3 %/min
  retire_at: 80 %
  charge_spread: 5 %
