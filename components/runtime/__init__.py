"""Settings, stored uploads, the cache and background jobs."""
