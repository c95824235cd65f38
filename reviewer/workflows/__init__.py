"""Complete tasks, such as opening and exporting, shared by the window and the commands."""
