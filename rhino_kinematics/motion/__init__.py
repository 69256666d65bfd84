"""Timing, straight lines, collisions, planning, and pick and place. Private; docs/motion.md describes it."""
