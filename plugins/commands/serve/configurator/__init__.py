"""What a configurator asks: the product to show, the figures on its options, and why not."""
