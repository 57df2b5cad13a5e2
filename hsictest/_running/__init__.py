"""Running batches of work: threads, progress, cancelling, and other people's executors."""
