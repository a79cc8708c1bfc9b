from iopl.ui.pages.results.page import show

show()
