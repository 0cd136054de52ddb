"""The table, the classifier, the plugin hooks and the ranking of backends."""
