string LOADING="loading"  # waits for confirm_loading
string READY="ready"
string STARTING="starting"
string FLYING="flying"
string LANDED="landed"
string LOST="lost"

uint32 number
string drone
string depot
string[] stops                  # as loaded, in drop order
string phase
float64 altitude                # m
float64 start                   # s on the station's clock; NaN until then
float64 planned_duration        # s
float64 duration                # NaN until it has landed, and if it was not measured
float64 planned_landing_charge
float64 landing_charge          # NaN until it has landed, and if it was not read
string[] diversions             # why it left its plan
float64[] weights               # kg, of each stop's parcel
float64 planned_start_charge
