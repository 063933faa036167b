string drone
string activity
string pack
float64 charge         # NaN: unknown
uint32 trips
uint32 swaps
bool breach            # a point is overdue, or was within the length of its limit
float64[] marks        # m along the line; the next three hold a value for each
float64[] unseen       # s since the drone last passed
float64[] longest_gap  # s, as flown
float64[] limit        # s; infinite where there is none
