string id
string type
string depot
float64 charge 1.0
int32 spare_batteries -1   # -1: as many as it needs
float64 base_rate          # if above 0, this and the next replace its type's consumption
float64 rate_per_payload
