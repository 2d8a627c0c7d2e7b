"""Work that takes several valuations: scenarios, explain, hubs, snapshots and the book."""
