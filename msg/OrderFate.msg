string WAITING="waiting"
string LOADED="loaded"
string DELIVERED="delivered"
string UNCONFIRMED="unconfirmed"
string UNDELIVERED="undelivered"

string order
string state
string reason
string detail
