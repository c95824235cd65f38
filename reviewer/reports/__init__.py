"""PDF pages and figures."""
