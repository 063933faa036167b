# Three drones and twenty parcels, around PX4's default home in Zurich. The orders are made up.
drone_types:
  courier:
    speed: 12 m/s
    max_payload: 2 kg
    reserve: 15 %
    consumption: {base: 3.4 %/min, per_payload: 1.3 %/min/kg}
depots:
  - {id: hub, lat: 47.397742, lon: 8.545594}
fleet:
  - {id: alpha, link: "udpin://127.0.0.1:14540"}
  - {id: bravo, link: "udpin://127.0.0.1:14541"}
  - {id: charlie, link: "udpin://127.0.0.1:14542"}
orders: orders.csv
