from iopl.ui.pages.studies.participate import show

show()
