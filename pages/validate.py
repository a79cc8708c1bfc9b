from iopl.ui.pages.validate import show

show()
