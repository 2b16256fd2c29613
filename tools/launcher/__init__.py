"""What `./llnsim` does before the real program starts."""
