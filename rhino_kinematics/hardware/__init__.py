"""The controllers' protocols and the control loop. Private."""
