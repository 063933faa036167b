string method "auto"         # auto, exact, search, milp or anneal
uint32 flights               # exactly this many; 0: free
float64 makespan_slack -1.0  # with least loss: stay within this part of the best makespan; below 0: free
float64 time_limit           # s; 0: the node's default
uint64 iterations            # 0: no limit
uint32 seed
