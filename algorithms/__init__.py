"""Arrays in, arrays out: detectors, flagging, repair, HRV, alarms and statistics."""
