# One station with two drones, each of which has three packs.
drone_types: {scout: {speed: 10 m/s, endurance: 9 min, reserve: 15 %}}
origin: {lat: 47.397742, lon: 8.545594}
flight: {turnaround: 20 s}
patrol: {length: 1400 m, revisit: 10 min, sites: [{id: A, at: 700}]}
batteries: {charge_rate: 15 %/min, packs: 3}
fleet:
  - {id: west, station: A, side: left, link: "udpin://127.0.0.1:14540"}
  - {id: east, station: A, side: right, link: "udpin://127.0.0.1:14541"}
