"""Review files and preferences: their codecs, locks and folders."""
