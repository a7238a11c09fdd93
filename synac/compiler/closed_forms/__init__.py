"""The solver that turns a loop or a recursion into a formula for its result."""
