"""ROS messages to and from arrays, without rclpy.

Messages come from a `MessageFactory` and are read by their fields, so the nodes and the bag reader
and writer share this code.
"""
