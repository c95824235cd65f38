"""What the commands share: options, batches and the console."""
