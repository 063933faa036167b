string TOO_HEAVY="too_heavy"
string OUT_OF_RANGE="out_of_range"
string NO_FLY="no_fly"
string NO_DRONE="no_drone"

string order
string reason
string detail
