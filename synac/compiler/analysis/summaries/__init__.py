"""What each routine does, as its callers see it."""
