"""Running backends under deadlines, and checking what they return."""
