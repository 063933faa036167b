string type
string depot
string[] stops
string drone
float64 start           # s after the day begins
float64 duration        # s
float64 payload         # kg
float64 altitude        # m
float64 start_charge
float64 landing_charge
float64 expected_loss   # NaN without a failure law
