std_msgs/Header header
bool finished
OrderFate[] orders
FlightState[] flights
DroneState[] drones
uint32 replans            # all of them
uint32 replans_in_flight
