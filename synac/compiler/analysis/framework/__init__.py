"""The methods that the analyses share: graphs, fixed points and emulation."""
