"""The demo's table and its task, with no ROS in them. Private."""
