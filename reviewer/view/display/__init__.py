"""What the plots draw and say, worked out with no Qt."""
