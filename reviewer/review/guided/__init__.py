"""Guided review: the queue, the audit, proposed repairs and suggested labels."""
