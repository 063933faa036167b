# Closed at every height and hour.
string name
Ring outline
Ring[] holes  # none in a mission's fence
bool keep_in  # true: it is everything outside that is closed
