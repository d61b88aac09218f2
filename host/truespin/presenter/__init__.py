"""A job as plain data to draw, and the commands that change it. An interface holds no rules."""
