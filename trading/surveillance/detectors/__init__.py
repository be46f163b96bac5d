"""What looks for abuse: five detectors that follow the journal, and one that starts from each announcement."""
