from iopl.ui.pages.batch import show

show()
