"""Emulated controllers and the arm that they move. They share no protocol code with the driver."""
