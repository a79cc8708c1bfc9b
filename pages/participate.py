from iopl.ui.studies.participate import show

show()
