from iopl.ui.pages.explore.page import show

show()
