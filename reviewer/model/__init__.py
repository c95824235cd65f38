"""The data model: recordings, detections, labels, edits and ground truth. No files, no Qt."""
