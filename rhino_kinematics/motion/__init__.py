"""Timing and checking of moves. Private."""
