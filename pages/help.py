from iopl.ui.pages.help.page import show

show()
