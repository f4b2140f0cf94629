"""The bridge between Python and the compiled kernel: building it, loading it, and the memory that they share."""
