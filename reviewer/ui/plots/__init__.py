"""The presenters of the plots."""
