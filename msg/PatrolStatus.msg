std_msgs/Header header
bool finished
BeatStatus[] beats
PackHealth[] packs
