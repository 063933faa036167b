# How a patrol's packs are bought, charged and retired. docs/patrol.md explains each field.
float64 price 100.0
float64 horizon 63072000.0       # s
float64 charge_rate 9.166666666666667e-5  # charge a second
float64 charge_delay 1.0
float64 retire_at 0.8
float64 shelf_life 31536000.0    # s
float64 temperature 298.15       # K
bool shared
uint32 packs                     # in each pool; 0: the cheapest number
uint32 chargers                  # for each pool; 0: as many as it needs
float64 charge_spread
float64 flight_spread
float64 risk 0.001
# The cell. These are an A123 LFP cell's constants, not a LiPo's.
float64 cycle_fade 3.66e-5
float64 swing_scale 0.717
float64 charge_stress 0.916
float64 heat_stress 0.0693
float64 reference_temperature 298.15
