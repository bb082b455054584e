"""Every figure, drawn without pyplot."""
