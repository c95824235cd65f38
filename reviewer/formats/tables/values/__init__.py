"""The numbers and clock times in a table's cells."""
