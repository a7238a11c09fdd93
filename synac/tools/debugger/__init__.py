"""The debugger: an engine that stops at traps, and the commands that steer it."""
