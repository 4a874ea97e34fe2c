"""One runner per kind of job. They run in the solver process, and touch no database."""
