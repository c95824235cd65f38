"""The icon and the themes that ship in the wheel."""
