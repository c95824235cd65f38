"""What users bring besides recordings: their own methods and results, ages and windows."""
