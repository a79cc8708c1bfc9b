from iopl.ui.home import show

show()
