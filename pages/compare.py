from iopl.ui.compare import show

show()
