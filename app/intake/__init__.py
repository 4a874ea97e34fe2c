"""From JSON and files to a validated market."""
