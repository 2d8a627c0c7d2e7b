"""Independent pieces of work on many cores or machines, with a record to resume from."""
