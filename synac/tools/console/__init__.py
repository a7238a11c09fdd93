"""Playing a program with a script or at a terminal, and the commands of both."""
