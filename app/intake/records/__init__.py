"""Stage 4: from tables to a draft of schools, students and options."""
