"""The question `options`: what each variable and number would cost, or could be."""
