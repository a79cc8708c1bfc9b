from iopl.ui.studies.page import show

show()
