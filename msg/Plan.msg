string OPTIMAL="optimal"
string FEASIBLE="feasible"
string INFEASIBLE="infeasible"
string UNKNOWN="unknown"

string status
string objective
float64 value       # flights, batteries, kg or s; NaN without a plan
float64 bound       # NaN if none is proven
string method
float64 solve_time  # s
Route[] routes
Unserved[] unserved
