"""What the commands offer beyond compiling: console, debugger, diff, graphs, bench."""
