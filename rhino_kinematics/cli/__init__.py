"""The `rhino` command. Private."""
