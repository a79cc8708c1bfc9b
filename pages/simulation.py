from iopl.ui.pages.simulation import show

show()
