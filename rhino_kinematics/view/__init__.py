"""The live view in the browser: its drawing and its web server, free of ROS. Private."""
