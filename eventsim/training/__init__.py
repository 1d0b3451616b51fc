"""The three-stage schedule, and the beats that it learns from."""
