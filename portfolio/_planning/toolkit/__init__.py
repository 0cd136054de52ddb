"""What backends share: a task in the terms of the kernel, or of a general solver."""
