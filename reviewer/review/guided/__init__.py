"""What leads the expert to the errors: the queue, repairs and suggestions."""
