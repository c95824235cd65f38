"""The pyqtgraph plots, and what is drawn on them."""
