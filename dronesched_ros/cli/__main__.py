from dronesched_ros.cli.main import main

main()
