"""What the solver runs on: arrays, compiled kernels, threads, processes and deadlines."""
