"""One reader for each format of file, and the means to tell which format a file is in."""
