# Receiving a mission never launches it: that takes the drone's start service, with this id.
string id
Waypoint[] waypoints
float64 needs_charge    # at arming, reserve included
Zone[] fence            # on the globe; empty leaves a vehicle's own fence alone
bool verify_only        # it may have flown: the bridge only looks for it aboard, and never uploads it

# Only for a drone in flight:
string replaces                    # the mission that it must be flying
uint16 replaces_until              # the last item of that one at which to replace it
builtin_interfaces/Time not_after
