from iopl.ui.data import show

show()
