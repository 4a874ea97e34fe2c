"""What a plan does on scenarios that the search never saw."""
