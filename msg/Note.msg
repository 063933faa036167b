# Something for the operator to read.
std_msgs/Header header
string text
bool warning
bool replan  # it tells of a changed plan, and why
