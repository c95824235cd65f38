"""The event list, and the questions that it and the queue put to the rater."""
