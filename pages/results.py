from iopl.ui.results.page import show

show()
