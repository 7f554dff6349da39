"""An open night: its views put together, and the jobs that go with it."""
