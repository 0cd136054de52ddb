"""Jobs in threads and in worker processes."""
