"""Reading recordings and writing exports. The modules here are what every format shares."""
