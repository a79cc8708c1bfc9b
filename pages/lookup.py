from iopl.ui.lookup.page import show

show()
