"""What backends share: translations of a task into an engine's terms."""
