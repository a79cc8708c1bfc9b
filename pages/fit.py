from iopl.ui.fit.page import show

show()
