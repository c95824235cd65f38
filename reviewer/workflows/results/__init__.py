"""The figures and tables that a review gives: HRV, the Holter summary and reports."""
