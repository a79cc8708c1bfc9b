from iopl.ui.pages.data import show

show()
