"""From a job request and an instance's outline to the solver's inputs."""
