"""From the times that people write to an even timeline."""
