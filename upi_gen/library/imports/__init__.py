"""What goes into the library: downloads, exports and lists."""
