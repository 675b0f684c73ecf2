"""Planning, measuring and storing a study."""
