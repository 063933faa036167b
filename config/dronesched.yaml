# Every parameter of every node, at its default. Each is read once, at start.
/**:
  ros__parameters:
    # All nodes
    scenario: ""

    # depot_planner, route_planner, reliable_scheduler
    service_time_limit: 30.0  # s; the most that a service solves for
    action_time_limit: 300.0  # s, for a long solve that names none

    # dispatcher, mavsdk_bridge, bcr_estimator
    drones: [""]  # serve only these; by default the whole fleet

    # dispatcher
    autostart: false       # begin the scenario's day without waiting for a goal
    confirm_loading: true  # false only for simulated drones, under use_sim_time
    replan: true
    confidence: 0.0        # how sure plans are to keep the reserve; 0: 0.9, once a drone has flown
    time_limit: 10.0       # s, for the day's first plan
    connect_timeout: 30.0  # s, for a drone's first sign
    journal: ""            # empty: beside the scenario, unless simulated

    # mavsdk_bridge
    links: [""]           # replace the drones' links, in order
    system_ids: [0]       # replace the drones' MAVLink ids, in order
    publish_clock: false  # publish the simulated autopilots' time on /clock

    # bcr_estimator
    estimates: ""  # the file that keeps what is learned; empty: none

    # battery_manager, which also reads service_time_limit, autostart and journal
    duration: 0.0  # s after which a patrol ends; 0: never
    swaps: 0       # or once every drone has swapped this often

    # swap_simulator, which also reads links
    speedup: 1.0
    sim_drain: 1.0
    faults: [""]

    # dashboard
    address: "127.0.0.1:0"  # HOST:PORT, where port 0 is any free one; or "off"
    tiles: ""               # map tiles, with {z}, {x} and {y}

    # visualizer
    frame: map
