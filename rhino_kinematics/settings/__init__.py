"""Parameters, configuration files and launch arguments, with no ROS in them. Private."""
