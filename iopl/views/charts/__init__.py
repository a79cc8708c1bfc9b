"""Still charts in SVG, so that the page and the printed report show the same picture."""
