"""Many storages under many scenarios: finding them, sharing out the work, and adding it up."""
