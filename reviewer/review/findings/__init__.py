"""Automatic findings, and what they and the labels together say of a recording.

    findings = findings_of(snapshot, progress)   # automatic.py; slow, once a review, in a worker
    combined = combine(snapshot, findings)       # combined.py; quick, after each edit
    events = events_of(combined)                 # events.py; each can be confirmed or denied
    questions = Questions(combined)              # questions.py; what could change the result

Findings are computed, like flags. Nothing here stores them, and a label always outranks them.
"""
