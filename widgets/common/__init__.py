"""Text, tables, dialogs and themes that any view may use."""
