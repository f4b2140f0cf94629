"""Internal. The example models and recorded lessons."""
