"""Results for people: CSV, Excel and HTML."""
