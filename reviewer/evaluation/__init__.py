"""Score the flagging methods against ground truth."""
