"""The offline calculator: Python compiles a policy into tables, and one HTML file's script walks them."""
