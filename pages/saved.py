from iopl.ui.pages.saved.page import show

show()
