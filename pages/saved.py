from iopl.ui.saved import show

show()
