from iopl.ui.pages.lookup.page import show

show()
