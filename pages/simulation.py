from iopl.ui.simulation import show

show()
