# Something for the operator to read.
std_msgs/Header header
string text
bool warning
