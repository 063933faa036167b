string WAITING="waiting"
string LOADED="loaded"
string DELIVERED="delivered"
string UNCONFIRMED="unconfirmed"
string UNDELIVERED="undelivered"

string order
string state
string reason
string detail
float64 x       # m east of the scenario's origin
float64 y       # m north of it
float64 weight  # kg
