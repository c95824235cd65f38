"""Text tables and workbooks: their layout, and whether they hold an ECG or beats."""
