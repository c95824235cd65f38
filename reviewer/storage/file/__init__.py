"""One review file: what it holds, its SQLite tables, and its recovery from damage."""
