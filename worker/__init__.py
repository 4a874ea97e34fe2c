"""Takes parts of jobs from the database and has a solver process run them."""
