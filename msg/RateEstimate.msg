# A normal law for: drain = base_rate + rate_per_payload × mass aboard.
float64 base_rate          # charge a second
float64 rate_per_payload   # charge a second for each kg
float64 base_variance
float64 per_payload_variance
float64 covariance
float64 pack_deviation     # what a pack not yet flown adds, as a part of the rate
float64 max_payload        # kg
float64 flights            # how many it was learned from
