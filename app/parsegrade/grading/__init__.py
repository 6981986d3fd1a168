"""From signals to error probabilities, grades, verdicts, findings and repairs."""
