#!/usr/bin/env bash
# `make` copies this to .build/run, which runs a command with the environment and workspace beside it.
build=$(cd "$(dirname "$0")" && pwd)
export PATH="$build/venv/bin:$build/install/dronesched_ros/lib/dronesched_ros:$PATH"
unset PYTHONDONTWRITEBYTECODE  # each process would compile numpy and numba again
if [ -z "${ROS_DISTRO:-}" ]; then
    export AMENT_PREFIX_PATH="$build/venv" CMAKE_PREFIX_PATH="$build/venv"
fi
if [ -f "$build/install/local_setup.bash" ]; then
    source "$build/install/local_setup.bash"
    export PYTHONPATH="$(dirname "$build"):$PYTHONPATH"  # the sources, so that an edit needs no rebuild
fi
exec "$@"
