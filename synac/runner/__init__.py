"""Running programs: loading, the cache, saves, the console and measurements."""
