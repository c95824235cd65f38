"""What can be read in an ECG: unreadable stretches, beats from other leads, and real pauses."""
