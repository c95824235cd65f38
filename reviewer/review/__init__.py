"""An open review: its history, snapshots, corrected series and live flags."""
