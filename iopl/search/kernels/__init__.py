"""The compiled inner loops. They see integers and masks only, allocate nothing, and release the GIL."""
