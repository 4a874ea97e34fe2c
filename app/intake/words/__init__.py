"""What headers and cells mean in English, Spanish, French and Portuguese."""
