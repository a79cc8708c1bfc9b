from iopl.ui.pages.compare import show

show()
