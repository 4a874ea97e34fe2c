"""Stage 3: tell from the cells, with headers as hints, what each table and column is."""
