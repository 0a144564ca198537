"""One module per family of kernels. Each has a list, KERNELS."""
