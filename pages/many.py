from iopl.ui.many import show

show()
