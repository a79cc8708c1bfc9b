from iopl.ui.pages.studies.page import show

show()
