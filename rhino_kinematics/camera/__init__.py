"""Frames and targets as a camera reports them. Private."""
