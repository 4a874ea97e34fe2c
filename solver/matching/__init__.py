"""The student-optimal stable matching, from scratch and kept up to date."""
