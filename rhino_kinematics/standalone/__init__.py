"""What a machine without a ROS installation needs. Private."""
