# The values of error_code in every reply and result.
uint8 NONE=0
uint8 BAD_REQUEST=1  # the request is wrong, or cannot be granted as things stand
uint8 NO_PLAN=2      # no plan exists, or none was found in time
uint8 FAILED=3       # the job was tried, and failed
uint8 BUSY=4
uint8 CANCELLED=5
uint8 INTERNAL=6     # a fault in the node; its log has the details
