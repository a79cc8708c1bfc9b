from iopl.ui.pages.fit.page import show

show()
