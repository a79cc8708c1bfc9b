from iopl.ui.pages.home import show

show()
