from iopl.ui.pages.editor.page import show

show()
