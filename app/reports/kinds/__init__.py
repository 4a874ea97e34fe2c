"""What each kind of job puts on page one, and the sections that it alone has."""
