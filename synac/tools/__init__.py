"""What is built on the compiler and the runner, one tool to a folder."""
