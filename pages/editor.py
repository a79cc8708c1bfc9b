from iopl.ui.editor.page import show

show()
