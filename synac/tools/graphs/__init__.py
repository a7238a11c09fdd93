"""Call graphs and flow graphs."""
