"""Several raters on one recording: agreement, consensus and blinding."""
