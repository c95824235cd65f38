"""Tables of RR intervals or beat times."""
