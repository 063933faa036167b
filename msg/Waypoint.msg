uint16 WAYPOINT=16
uint16 LAND=21
uint16 TAKEOFF=22
uint16 DELAY=93
uint16 CHANGE_SPEED=178
uint16 GRIPPER=211

uint16 command
float64[3] params   # MAVLink's first three
bool has_position
float64 latitude
float64 longitude
float64 altitude    # m above home
float64 payload     # kg aboard while this item is current
string delivers     # the order that is gone once this item is done
float64 ground      # m above home, of the ground below it
